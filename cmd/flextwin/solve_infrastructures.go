package main

import (
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/embedding"
	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/words"
)

func (a *app) solveInfrastructures() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "infrastructures NETWORK FILE",
		Short:             "Find the slices and the IT capacity to install for a set of virtual infrastructures",
		Example:           `  flextwin solve infrastructures deutsche-telekom examples/vnets/infrastructures.yaml --slices 20 --alpha 0.5`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(networks, files),
	}
	substrate := vnetSubstrateFlags(cmd)
	alpha := cmd.Flags().Float64("alpha", 0.5, "the weight of slices against IT, from 0 (IT alone) to 1 (slices alone)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !(*alpha >= 0 && *alpha <= 1) {
			return events.Invalidf("--alpha is %v; it must be from 0 to 1", *alpha)
		}
		s, err := substrate.open(a, args[0])
		if err != nil {
			return err
		}
		data, err := readFile(args[1])
		if err != nil {
			return err
		}
		file, err := vnetfile.ReadInfrastructures(args[1], data, substrate.options.Encoding, s.Graph)
		if err != nil {
			return err
		}
		a.warn(file.Warnings)
		file.Alpha = *alpha
		r, err := embedding.Dimension(cmd.Context(), s, file)
		if err != nil {
			return err
		}
		return a.show(r, func() { a.printDimensioning(r) })
	}
	return cmd
}

func (a *app) printDimensioning(r *embedding.Dimensioning) {
	for _, vi := range r.Infrastructures {
		if !vi.Placed {
			a.say("%s fits nowhere within the grid.", vi.ID)
		}
		for _, n := range vi.Nodes {
			a.say("%s: %s is at %s", vi.ID, n.Name, n.At)
		}
		for _, lp := range vi.Lightpaths {
			a.say("%s: %s", vi.ID, lp)
		}
	}
	a.say("")
	t := a.table("data centre", "CPU GHz", "storage GB", "memory GB", "cores")
	for _, c := range r.Centres {
		t.AppendRow(table.Row{c.Node, decimal(c.CPUGHz), decimal(c.StorageGB), decimal(c.MemoryGB), decimal(c.Cores)})
	}
	t.Render()
	a.say("\nPlaced %d of %s at α = %s. Each link needs %s.", r.Placed, words.Count(r.Requests, "infrastructure"), decimal(r.Alpha), words.Count(r.Slices, "slice"))
}
