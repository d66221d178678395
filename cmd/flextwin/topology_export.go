package main

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/words"
)

func (a *app) topologyExport() *cobra.Command {
	var formatName, file string
	var at *events.Point
	var out *outputFile
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write the network as YAML, JSON, GraphML, GeoJSON or CSV",
		Example: `  flextwin topology export network.yaml
  flextwin topology export --format geojson --network Geant2012.gml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, err := a.exportFormat(formatName, args)
			if err != nil {
				return err
			}
			network, err := a.networkToExport(cmd.Context(), file, *at)
			if err != nil {
				return err
			}
			return a.writeNetwork(network, format, out, args)
		},
	}
	networkFormatFlag(cmd, &formatName)
	out = networkOutput(cmd)
	cmd.Flags().StringVar(&file, "network", "", "convert this `file` or built-in network, in place of the branch's; needs no server")
	at = atFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("network", "at")
	return cmd
}

func networkFormatFlag(cmd *cobra.Command, name *string) {
	choiceFlag(cmd, name, "format", "what to write (default: by the file's extension, or yaml)", "yaml", "json", "graphml", "geojson", "csv")
}

func (a *app) networkToExport(ctx context.Context, name string, at events.Point) (network events.Network, err error) {
	if name == "" {
		return a.network(ctx, at)
	}
	file, err := networkfile.Load(name, networkfile.Options{})
	if err != nil {
		return network, err
	}
	a.warn(file.Warnings)
	return file.Network, file.Network.Validate()
}

func (a *app) exportFormat(name string, file []string) (networkfile.ExportFormat, error) {
	switch {
	case len(file) > 0:
		name = cmp.Or(name, strings.Replace(strings.TrimPrefix(filepath.Ext(file[0]), "."), "yml", "yaml", 1))
	case a.json && name == "":
		name = "json"
	case a.json && !strings.HasSuffix(name, "json"):
		return networkfile.ExportFormat{}, events.Invalidf("--json prints JSON; name a file to write %.80s to", name)
	}
	return networkfile.FindExportFormat(cmp.Or(name, "yaml"))
}

// writeNetwork writes to a file, or to standard output if none is named.
func (a *app) writeNetwork(network events.Network, format networkfile.ExportFormat, out *outputFile, file []string) error {
	written, err := format.Write(network)
	if err != nil {
		return err
	}
	write := func(w io.Writer) error {
		_, err := w.Write(written)
		return err
	}
	if len(file) == 0 {
		return write(a.stdout)
	}
	if err := a.writeOutput(out, file[0], write); err != nil {
		return err
	}
	nodes, links := len(network.Nodes), len(network.Links)
	return a.show(map[string]any{"file": file[0], "format": format.Name, "nodes": nodes, "links": links}, func() {
		a.say("Wrote %s and %s to %s.", words.Count(nodes, "node"), words.Count(links, "link"), file[0])
	})
}
