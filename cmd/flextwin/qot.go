package main

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/events/commalist"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

const equipmentUsage = "an equipment `file`, ours or GNPy's (default: the network's own, or the built-in set)"

func (a *app) qotCommand() *cobra.Command {
	var network *networkFile
	var equipment string
	var passing string
	var elements bool
	cmd := &cobra.Command{
		Use:   "qot [FILE|NAME] FROM TO",
		Short: "Estimate a path's OSNR and GSNR under full load; with no network named, on the branch",
		Example: `  flextwin qot deutsche-telekom Hamburg Munich --elements
  flextwin qot CORONET_CONUS_Topology.json Boston Miami --equipment eqpt_config.json`,
		Args:              cobra.RangeArgs(2, 3),
		ValidArgsFunction: a.completing(nodesOrNetworks, placesOfPath),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 {
				if err := network.onlyForFiles(); err != nil {
					return err
				}
				err := a.askPath(cmd, args[0], args[1], elements)
				if err != nil && slices.Contains(networkfile.BuiltinNames(), args[0]) {
					return events.Invalidf("name both ends after the network: flextwin qot %s FROM TO", args[0])
				}
				return err
			}
			if cmd.Flags().Changed("at") {
				return events.Invalidf("--at is for a branch, and %s is a file or a built-in network", args[0])
			}
			file, err := networkfile.LoadOptical(args[0], equipment, network.options)
			if err != nil {
				return err
			}
			var via []string
			if passing != "" {
				if via, err = commalist.Split(passing); err != nil {
					return err
				}
			}
			g := topology.New(file.Network)
			route, err := qot.FindPath(g, file.NodeName(args[1]), file.NodeName(args[2]), via)
			if err != nil {
				return err
			}
			r := qot.New(g).Report(route)
			r.Warnings = append(r.Warnings, file.Warnings...)
			return a.showPath(r, elements)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&equipment, "equipment", "", equipmentUsage)
	flags.StringVar(&passing, "route", "", "the `nodes` to pass, from end to end (default: the shortest route)")
	flags.BoolVar(&elements, "elements", false, "also list every span and amplifier")
	atFlag(cmd)
	network = networkFlags(cmd)
	return cmd
}

func (a *app) askPath(cmd *cobra.Command, from, to string, elements bool) error {
	query := givenFlags(cmd)
	if query.Has("equipment") {
		return events.Invalidf("--equipment needs a network file before FROM and TO; a branch gets its own by `flextwin topology equipment`")
	}
	query.Set("from", from)
	query.Set("to", to)
	var r qot.PathReport
	if err := a.client.Call(cmd.Context(), http.MethodGet, "qot", query, nil, &r); err != nil {
		return err
	}
	return a.showPath(&r, elements)
}

func (a *app) showPath(r *qot.PathReport, elements bool) error {
	a.warn(r.Warnings)
	return a.show(r, func() {
		a.say("%s: %s km, %s, %s.", strings.Join(r.Route, " – "), decimal(r.KM), words.Count(r.Spans, "span"), words.Count(r.Amplifiers, "amplifier"))
		a.say("OSNR %.2f dB and GSNR %.2f dB in 0.1 nm, the means of %s; the worst has %.2f dB.", r.OSNRDB, r.GSNRDB, words.Count(r.Channels, "channel"), r.WorstGSNRDB)
		t := a.table("mode", "needs SNR, dB", "margin at full load, dB")
		for _, m := range r.Modes {
			t.AppendRow(table.Row{m.Name, fmt.Sprintf("%.2f", m.MinSNRDB), fmt.Sprintf("%.2f", m.MarginDB)})
		}
		a.say("")
		t.Render()
		if elements {
			a.say("")
			a.printStages(r.Links)
		}
	})
}

func (a *app) printStages(links []qot.LinkReport) {
	t := a.table("link", "element", "type", "km", "loss or gain, dB", "noise figure, dB", "out, dBm")
	unlessZero := func(x float64) string {
		if x == 0 {
			return ""
		}
		return decimal(math.Round(x*100) / 100)
	}
	for _, l := range links {
		name := l.From + " to " + l.To
		for _, s := range l.Elements {
			t.AppendRow(table.Row{name, s.Kind, s.Type, unlessZero(s.KM), fmt.Sprintf("%+.2f", cmp.Or(s.GainDB, -s.LossDB)), unlessZero(s.NFDB), fmt.Sprintf("%.2f", s.OutDBm)})
			name = ""
		}
	}
	t.Render()
}
