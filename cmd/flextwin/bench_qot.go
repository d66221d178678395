package main

import (
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
	"flextwin/internal/adapters/formats"
)

func (a *app) qotBench() *cobra.Command {
	var network, equipment string
	cmd := &cobra.Command{
		Use:     "qot",
		Short:   "Routing a path and estimating its GSNR, beside GNPy's times",
		Example: `  flextwin bench qot --network eon16`,
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			file, err := formats.LoadOptical(network, equipment, formats.NetworkOptions{})
			if err != nil {
				return err
			}
			a.warn(file.Warnings)
			return a.printFigures(bench.QoT(file.Network))
		},
	}
	cmd.Flags().StringVar(&network, "network", "usnet", "a network `file`, or a built-in name")
	cmd.Flags().StringVar(&equipment, "equipment", "", equipmentUsage)
	return cmd
}
