package main

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"mime/multipart"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/words"
)

func (a *app) topologyCommand() *cobra.Command {
	cmd := group("topology", "Import, change and export the network and what it carries",
		a.topologyImport(), a.topologyInspect(), a.equipmentCommand(), a.topologyExport(), a.topologyDemands(), a.topologyInventory(), a.offLimitsCommand(),
		a.addLink(), a.removeLink(), a.addNode(), a.removeNode())
	cmd.Long = cmd.Short + ".\n\nThe built-in networks are " + strings.Join(formats.BuiltinNames(), ", ") + "."
	return cmd
}

func networkFlags(flags *pflag.FlagSet, o *formats.NetworkOptions) {
	flags.Float64Var(&o.DemandScale, "demand-scale", 1, "multiply the file's demands by this, to get Gb/s")
	flags.Float64Var(&o.RouteFactor, "route-factor", 0, "fibre km for each great-circle km, where a link has no length")
	flags.Float64Var(&o.DefaultKM, "default-km", 0, "the length of a link that has neither length nor coordinates")
	flags.StringVar(&o.Encoding, "encoding", "", "the code page of a file that is not Unicode, such as windows-1252")
}

// givenFlags returns a command's own flags that were set, as the query that the API takes.
func givenFlags(cmd *cobra.Command) url.Values {
	query := url.Values{}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			query.Set(strings.ReplaceAll(f.Name, "-", "_"), f.Value.String())
		}
	})
	return query
}

// aboveZero checks the numeric flags that were set. To the API, zero means that one was not.
func aboveZero(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		f := cmd.Flags().Lookup(name)
		if value := f.Value.String(); f.Changed && (value == "0" || value == "NaN" || strings.ContainsAny(value[:1], "+-")) {
			return events.Invalidf("--%s is %s; it must be a number above zero", name, value)
		}
	}
	return nil
}

// readFile reads a file that the user named; one that cannot be read is bad input.
func readFile(name string) ([]byte, error) {
	data, err := os.ReadFile(name)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, events.Invalidf("%s: %v", name, cause.Err)
	}
	return data, err
}

func (a *app) topologyImport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE|NAME",
		Short: "Give the branch its network, or show and apply what a changed file changes",
		Example: `  flextwin topology import nsfnet --slices 320
  flextwin topology import europe.n2p --demands --demand-scale 10
  flextwin topology import links.xlsx --demands-file matrix.csv
  flextwin topology import next-year.yaml --dry-run`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := aboveZero(cmd, "slices", "slice-ghz", "demand-scale", "route-factor", "default-km"); err != nil {
				return err
			}
			query := givenFlags(cmd)
			if strings.HasPrefix(query.Get("guard_slices"), "-") {
				return events.Invalidf("--guard-slices is %s; it cannot be negative", query.Get("guard_slices"))
			}
			data, err := readFile(args[0])
			if _, builtin := formats.Builtin(args[0]); err == nil {
				query.Set("name", args[0])
			} else if builtin {
				query.Set("builtin", args[0])
			} else {
				_, err = formats.LoadNetwork(args[0], formats.NetworkOptions{}) // for its advice
				return err
			}
			if query.Has("demands_file") {
				if data, err = withDemands(args[0], data, query.Get("demands_file")); err != nil {
					return err
				}
				query.Del("demands_file")
			}
			return a.postEdit(cmd.Context(), "topology", query, data)
		},
	}
	flags := cmd.Flags()
	flags.Int("slices", 0, "slices on each fibre (default: the file's, or 384)")
	flags.Float64("slice-ghz", 0, "the width of a slice (default: the file's, or 12.5)")
	flags.Int("guard-slices", 0, "slices added to each slot (default: the file's, or 0)")
	flags.Int("transponders", 0, "give every node a pool of this many (default: the file's, or no limit)")
	flags.Int("link-transponders", 0, "make the network opaque, with a pool of this many at each end of every link")
	flags.Bool("demands", false, "also ask for the file's demands")
	flags.String("demands-file", "", "also ask for the demands or the traffic matrix in this `file`")
	dryRunFlag(cmd)
	networkFlags(flags, new(formats.NetworkOptions))
	return cmd
}

// withDemands returns a form that holds a network's file and a file of demands.
func withDemands(name string, network []byte, demandsName string) ([]byte, error) {
	demands, err := readFile(demandsName)
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	// A Buffer does not fail.
	part, _ := form.CreateFormFile("network", name)
	_, _ = part.Write(network)
	part, _ = form.CreateFormFile("demands", demandsName)
	_, _ = part.Write(demands)
	err = form.Close()
	return body.Bytes(), err
}

type inspection struct {
	Format   string   `json:"format"`
	Nodes    int      `json:"nodes"`
	Links    int      `json:"links"`
	Demands  int      `json:"demands"`
	TotalKM  float64  `json:"total_km"`
	Warnings []string `json:"warnings"`
}

func (a *app) topologyInspect() *cobra.Command {
	var options formats.NetworkOptions
	var demands string
	cmd := &cobra.Command{
		Use:     "inspect FILE|NAME",
		Short:   "Count what a network file holds; needs no server",
		Example: `  flextwin topology inspect Geant2012.graphml`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := aboveZero(cmd, "demand-scale", "route-factor", "default-km"); err != nil {
				return err
			}
			file, err := formats.LoadNetwork(args[0], options)
			if err != nil {
				return err
			}
			if demands != "" {
				data, err := readFile(demands)
				if err != nil {
					return err
				}
				if err := file.ReadDemands(demands, data, options); err != nil {
					return err
				}
			}
			r := inspection{file.Format, len(file.Network.Nodes), len(file.Network.Links), len(file.Demands), 0, append([]string{}, file.Warnings...)}
			for _, l := range file.Network.Links {
				r.TotalKM += l.KM
			}
			r.TotalKM = math.Round(r.TotalKM*1000) / 1000
			a.warn(r.Warnings)
			return a.show(r, func() {
				a.say("%s (%s): %s, %s, %s km, %s.", args[0], r.Format,
					words.Count(r.Nodes, "node"), words.Count(r.Links, "link"), decimal(r.TotalKM), words.Count(r.Demands, "demand"))
			})
		},
	}
	cmd.Flags().StringVar(&demands, "demands-file", "", "count the demands or the traffic matrix in this `file`")
	networkFlags(cmd.Flags(), &options)
	return cmd
}
