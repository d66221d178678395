package main

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/words"
)

func (a *app) hardwareCommand() *cobra.Command {
	return group("hardware", "Look at the devices' own tables, and give them faults", &cobra.Command{
		Use:               "show [NODE]",
		Short:             "Show every node and alarm, or one node's table",
		Example:           `  flextwin hardware show Boulder`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(nodes),
		PreRunE:           a.onlyOnMain,
		RunE: func(cmd *cobra.Command, args []string) error {
			return ask(cmd.Context(), a, "/v1/hardware", url.Values{"node": args}, func(in *hardware.Inspection) {
				if len(args) == 0 {
					a.printNodes(in.Nodes)
				} else {
					a.printEntries(&in.Nodes[0])
				}
				for _, alarm := range in.Alarms {
					a.say("Alarm since %s: %s", moment(alarm.Since.UTC()), alarmText(alarm))
				}
			})
		},
	}, a.faultCommand())
}

func alarmText(alarm hardware.Alarm) string {
	if alarm.Kind == hardware.Degraded {
		return alarm.Text(alarm.Link)
	}
	return strings.TrimSpace(alarm.Kind + " at " + alarm.Node + " " + alarm.Link)
}

func (a *app) onlyOnMain(*cobra.Command, []string) error {
	if a.client.Branch != events.Main {
		return events.Invalidf("branch %s has no devices: only main drives any", a.client.Branch)
	}
	return nil
}

func (a *app) printNodes(nodes []hardware.NodeTable) {
	t := a.table("node", "status", "cross-connects", "transponders in use", "failed", "dark receivers")
	for _, n := range nodes {
		carriers := countIf(n.Entries, func(e hardware.Entry) bool { return e.Kind == hardware.Carrier })
		taken := carriers - countIf(n.Entries, func(e hardware.Entry) bool { return e.Shared })
		used := fmt.Sprint(taken)
		if n.Transponders != nil {
			used = fmt.Sprintf("%d of %d", taken, *n.Transponders)
		}
		dark := countIf(n.Receivers, func(r hardware.Receiver) bool { return !r.Lit })
		t.AppendRow(table.Row{n.Name, upOrDown(!n.Silent), len(n.Entries) - carriers, used, n.FailedTransponders, dark})
	}
	t.Render()
}

func countIf[T any](all []T, holds func(T) bool) (n int) {
	for _, one := range all {
		if holds(one) {
			n++
		}
	}
	return n
}

func (a *app) printEntries(n *hardware.NodeTable) {
	if n.Silent {
		a.say("%s does not answer.", n.Name)
		return
	}
	t := a.table("entry", "lightpath", "ports", "slot", "mode", "receiver")
	for _, e := range n.Entries {
		light := ""
		i := slices.IndexFunc(n.Receivers, func(r hardware.Receiver) bool { return r.Lightpath == e.Lightpath && r.FirstSlice == e.FirstSlice })
		if i >= 0 && e.Kind == hardware.Carrier {
			light = map[bool]string{true: "lit", false: "dark"}[n.Receivers[i].Lit]
			if dB := n.Receivers[i].GSNRDB; dB != nil {
				light += fmt.Sprintf(", GSNR %.2f dB", *dB)
			}
		}
		t.AppendRow(table.Row{e.Kind, e.Lightpath, e.Ports(), words.SlotText(e.FirstSlice, e.Slices), e.Mode, light})
	}
	t.Render()
	for _, p := range n.Pools {
		a.say("The %s has %s.", p.Name(), p.PoolStates)
	}
}
