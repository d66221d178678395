package main

import (
	"encoding/json"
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
		Use:     "show [NODE]",
		Short:   "Show every node and alarm, or one node's table",
		Example: `  flextwin hardware show Boulder`,
		Args:    cobra.MaximumNArgs(1),
		PreRunE: a.onlyOnMain,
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

func (a *app) faultCommand() *cobra.Command {
	// A run has one command, so all of them can fill in the same fault.
	var fault hardware.Fault
	count := 1
	kind := func(kind, operands, short string, args cobra.PositionalArgs, read func(args []string) error) *cobra.Command {
		return &cobra.Command{Use: kind + " " + operands, Short: short, Args: args, PreRunE: a.onlyOnMain,
			RunE: func(cmd *cobra.Command, args []string) error {
				fault.Kind = kind
				if err := read(args); err != nil {
					return err
				}
				return a.inject(cmd, &fault)
			}}
	}
	link := func(args []string) error { fault.LinkRef = linkRef(args); return nil }
	node := func(args []string) error {
		args = append(slices.Clone(args), "", "")
		fault.Node, fault.Service = args[0], args[1]
		return nil
	}
	counted := func(cmd *cobra.Command) *cobra.Command {
		cmd.Flags().IntVar(&count, "count", 1, "how many of the next commands; 0 ends the fault")
		return cmd
	}
	commands := func(args []string) error { fault.Count = &count; return node(args) }
	one, optional, oneOrTwo := cobra.ExactArgs(1), cobra.MaximumNArgs(1), cobra.RangeArgs(1, 2)

	wear := func(name, operands, short string) *cobra.Command {
		var part func() (events.Degradation, error)
		cmd := kind(name, operands, short, oneOrTwo, func(args []string) (err error) {
			fault.LinkRef = linkRef(args)
			fault.Degradation, err = part()
			return err
		})
		part = partFlags(cmd, name == hardware.DegradePart)
		return cmd
	}
	stray := kind(hardware.AddEntry, "NODE NEIGHBOUR", "Add a stray cross-connect behind the twin's back", cobra.ExactArgs(2),
		func(args []string) error { fault.Node = args[0]; return link(args) })
	stray.Flags().IntVar(&fault.FirstSlice, "first-slice", 0, "where its slot starts")
	stray.Flags().IntVar(&fault.Slices, "slices", 0, "how wide its slot is (default 1)")
	cmd := group("fault", "Give the emulated devices a fault, or end one, without telling the twin",
		kind(hardware.CutFibre, "(A B | ID)", "Cut a link's fibres", oneOrTwo, link),
		kind(hardware.SpliceFibre, "(A B | ID)", "Splice them again", oneOrTwo, link),
		wear(hardware.DegradePart, "(A B | ID) --db N", "Make a span or an amplifier worse than designed"),
		wear(hardware.MendPart, "(A B | ID)", "Make it as good as designed again"),
		kind(hardware.FailNode, "NODE", "Fail a node", one, node),
		kind(hardware.RepairNode, "NODE", "Bring it back, empty", one, node),
		kind(hardware.FailTransponder, "NODE [SERVICE]", "Fail a service's transponder, or a spare one", oneOrTwo, node),
		kind(hardware.RepairTransponder, "NODE", "Repair one", one, node),
		kind(hardware.RestartEmpty, "[NODE]", "Restart a node, or all, with empty tables", optional, node),
		counted(kind(hardware.RefuseCommands, "[NODE]", "Refuse the next commands", optional, commands)),
		counted(kind(hardware.LoseCommands, "[NODE]", "Lose the next commands", optional, commands)),
		counted(kind(hardware.DelayCommands, "DURATION [NODE]", "Delay the next commands", oneOrTwo, func(args []string) error {
			if err := fault.Delay.UnmarshalText([]byte(args[0])); err != nil {
				return err
			}
			return commands(args[1:])
		})),
		kind(hardware.DropEntry, "NODE SERVICE", "Drop a service's cross-connects behind the twin's back", cobra.ExactArgs(2), node),
		stray,
	)
	cmd.Example = `  flextwin hardware fault cut Boulder Houston
  flextwin hardware fault refuse Houston --count 3`
	return cmd
}

func (a *app) inject(cmd *cobra.Command, fault *hardware.Fault) error {
	body, err := json.Marshal(fault)
	var done hardware.Injected
	if err == nil {
		err = a.client.Post(cmd.Context(), "/v1/hardware/faults", nil, body, &done)
	}
	if err != nil {
		return err
	}
	return a.show(done, func() { a.say("Done: %s.", done.Detail) })
}
