package main

import (
	"bytes"
	"context"
	"math"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/words"
)

func (a *app) topologyCommand() *cobra.Command {
	cmd := group("topology", "Import, change and export the network and what it carries",
		a.topologyImport(), a.topologyInspect(), a.topologyEquipment(), a.topologyExport(), a.topologyGenerate(), a.topologyDemands(), a.topologyInventory(), a.offLimitsCommand(),
		a.addLink(), a.removeLink(), a.addNode(), a.removeNode())
	cmd.Long = "The built-in networks are " + strings.Join(networkfile.BuiltinNames(), ", ") + "."
	return cmd
}

// network returns the branch's network at a point.
func (a *app) network(ctx context.Context, at events.Point) (n events.Network, err error) {
	err = a.client.Call(ctx, http.MethodGet, "topology", atQuery(at), nil, &n)
	return n, err
}

func (a *app) topologyImport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE|NAME",
		Short: "Give the branch its network, or show and apply what a changed file changes",
		Example: `  flextwin topology import nsfnet --slices 320
  flextwin topology import europe.n2p --demands --demand-scale 10
  flextwin topology import links.xlsx --demands-file matrix.csv
  flextwin topology import next-year.yaml --dry-run`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(networks),
		RunE: func(cmd *cobra.Command, args []string) error {
			query := givenFlags(cmd)
			if strings.HasPrefix(query.Get("guard_slices"), "-") {
				return events.Invalidf("--guard-slices is %s; it cannot be negative", query.Get("guard_slices"))
			}
			if err := checkUpload(args[0]); err != nil {
				return err
			}
			if err := networkfile.CountFile(args[0], query.Get("encoding")); err != nil {
				return err
			}
			data, err := readFile(args[0])
			if _, builtin := networkfile.Builtin(args[0]); err == nil {
				query.Set("name", args[0])
			} else if builtin {
				query.Set("builtin", args[0])
			} else {
				_, err = networkfile.Load(args[0], networkfile.Options{}) // for its advice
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
	networkFlags(cmd).withGrid().withDemands()
	flags.Int("transponders", 0, "give every node a pool of this many (default: the file's, or no limit)")
	flags.Int("link-transponders", 0, "make the network opaque, with a pool of this many at each end of every link")
	flags.Bool("demands", false, "also ask for the file's demands; --demands-file implies it")
	trialFlags(cmd)
	return cmd
}

// withDemands returns a form that holds a network's file and a file of demands.
func withDemands(name string, network []byte, demandsName string) ([]byte, error) {
	demands, err := readUpload(demandsName)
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
	var network *networkFile
	cmd := &cobra.Command{
		Use:               "inspect FILE|NAME",
		Short:             "Count what a network file holds; needs no server",
		Example:           `  flextwin topology inspect Geant2012.graphml`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(networks),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := network.read(args[0])
			if err != nil {
				return err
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
	network = networkFlags(cmd).withDemands()
	return cmd
}
