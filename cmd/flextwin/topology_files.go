package main

import (
	"cmp"
	"context"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/words"
)

// uploadCommand completes a command that sends one file, with its flags as the query.
func uploadCommand(cmd *cobra.Command, positive []string, post func(ctx context.Context, query url.Values, data []byte) error) *cobra.Command {
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		data, err := readFile(args[0])
		if err := cmp.Or(aboveZero(cmd, positive...), err); err != nil {
			return err
		}
		if len(data) == 0 {
			return events.Invalidf("%s is empty", args[0])
		}
		query := givenFlags(cmd)
		query.Set("name", args[0])
		return post(cmd.Context(), query, data)
	}
	cmd.Flags().String("encoding", "", "the code page of a file that is not Unicode, such as windows-1252")
	return dryRunFlag(cmd)
}

func (a *app) topologyDemands() *cobra.Command {
	cmd := &cobra.Command{
		Use: "demands FILE", Short: "Ask for the demands of a table or a traffic matrix",
		Example: `  flextwin topology demands matrix.xlsx --demand-scale 10`,
	}
	cmd.Flags().Float64("demand-scale", 1, "multiply the file's demands by this, to get Gb/s")
	return uploadCommand(cmd, []string{"demand-scale"}, func(ctx context.Context, query url.Values, data []byte) error {
		return a.postEdit(ctx, "demands", query, data)
	})
}

func (a *app) offLimitsImport() *cobra.Command {
	return uploadCommand(&cobra.Command{
		Use: "import FILE", Short: "Add the ranges of a table",
		Example: `  flextwin topology off-limits import reserved.csv`,
	}, nil, func(ctx context.Context, query url.Values, data []byte) error {
		return a.postEdit(ctx, "off-limits", query, data)
	})
}

func (a *app) topologyInventory() *cobra.Command {
	cmd := &cobra.Command{
		Use: "inventory FILE", Short: "Add the channels that are already lit, all or none",
		Example: `  flextwin topology inventory channels.xlsx --dry-run`,
	}
	cmd.Flags().Float64("width-ghz", 0, "the width of a channel that states none (default 50)")
	return uploadCommand(cmd, []string{"width-ghz"}, func(ctx context.Context, query url.Values, data []byte) error {
		var r events.InventoryResult
		if err := a.client.Post(ctx, "inventory", query, data, &r); err != nil {
			return err
		}
		a.warn(r.Warnings)
		return a.show(r, func() {
			if r.DryRun {
				a.say("Would add %s.", words.Count(r.Channels, "channel"))
			} else {
				a.say("Added %s.", words.Count(r.Channels, "channel"))
			}
			a.sayIfDry(r.DryRun)
		})
	})
}

func (a *app) topologyExport() *cobra.Command {
	var formatName, from, at string
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write the network as YAML, JSON, GraphML, GeoJSON or CSV",
		Example: `  flextwin topology export network.yaml
  flextwin topology export --format geojson --from Geant2012.gml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, err := a.exportFormat(formatName, args)
			if err != nil {
				return err
			}
			network, err := a.networkToExport(cmd.Context(), from, at)
			if err != nil {
				return err
			}
			return a.writeNetwork(network, format, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&formatName, "format", "", "yaml, json, graphml, geojson or csv (default: the file's extension, or yaml)")
	flags.StringVar(&from, "from", "", "convert this `file` or built-in network; needs no server")
	flags.StringVar(&at, "at", "", "the network at a sequence number or a time")
	cmd.MarkFlagsMutuallyExclusive("from", "at")
	return cmd
}

// writeNetwork writes to a file, or to standard output if none is named.
func (a *app) writeNetwork(network events.Network, format formats.ExportFormat, file []string) error {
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
	if err := writeWhole(file[0], write); err != nil {
		return err
	}
	nodes, links := len(network.Nodes), len(network.Links)
	return a.show(map[string]any{"file": file[0], "format": format.Name, "nodes": nodes, "links": links}, func() {
		a.say("Wrote %s and %s to %s.", words.Count(nodes, "node"), words.Count(links, "link"), file[0])
	})
}

func (a *app) exportFormat(name string, file []string) (formats.ExportFormat, error) {
	switch {
	case len(file) > 0:
		name = cmp.Or(name, strings.Replace(strings.TrimPrefix(filepath.Ext(file[0]), "."), "yml", "yaml", 1))
	case a.json && name == "":
		name = "json"
	case a.json && !strings.HasSuffix(name, "json"):
		return formats.ExportFormat{}, events.Invalidf("--json prints JSON; name a file to write %.80s to", name)
	}
	return formats.FindExportFormat(cmp.Or(name, "yaml"))
}

func (a *app) networkToExport(ctx context.Context, from, at string) (network events.Network, err error) {
	if from == "" {
		err = a.client.Get(ctx, "topology", url.Values{"at": {at}}, &network)
		return network, err
	}
	file, err := formats.LoadNetwork(from, formats.NetworkOptions{})
	if err != nil {
		return network, err
	}
	a.warn(file.Warnings)
	return file.Network, file.Network.Validate()
}
