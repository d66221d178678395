package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
)

// faultKind is a subcommand of `hardware fault`.
type faultKind struct {
	name, operands, short, example string
	args                           cobra.PositionalArgs
	offers                         []offer
}

func (a *app) faultCommand() *cobra.Command {
	one, optional, two, oneOrTwo := cobra.ExactArgs(1), cobra.MaximumNArgs(1), cobra.ExactArgs(2), cobra.RangeArgs(1, 2)
	node, ends, nodeAndService := []offer{nodes}, []offer{nodes, neighbours}, []offer{nodes, services}
	return group("fault", "Give the emulated devices a fault, or end one, without telling the twin",
		a.linkFault(faultKind{hardware.CutFibre, "(A B | ID)", "Cut a link's fibres", "Boulder Houston", oneOrTwo, ends}),
		a.linkFault(faultKind{hardware.SpliceFibre, "(A B | ID)", "Splice a link's fibres again", "Boulder Houston", oneOrTwo, ends}),
		a.partFault(faultKind{hardware.DegradePart, "(A B | ID) --db N", "Make a span or an amplifier worse than designed", "Boulder Houston --span 2 --db 6", oneOrTwo, ends}),
		a.partFault(faultKind{hardware.MendPart, "(A B | ID)", "Make a span or an amplifier as good as designed again", "Boulder Houston", oneOrTwo, ends}),
		a.nodeFault(faultKind{hardware.FailNode, "NODE", "Fail a node", "Houston", one, node}),
		a.nodeFault(faultKind{hardware.RepairNode, "NODE", "Bring a node back, empty", "Houston", one, node}),
		a.nodeFault(faultKind{hardware.FailTransponder, "NODE [SERVICE]", "Fail a service's transponder, or a spare one", "Seattle s1", oneOrTwo, nodeAndService}),
		a.nodeFault(faultKind{hardware.RepairTransponder, "NODE", "Repair a transponder", "Seattle", one, node}),
		a.nodeFault(faultKind{hardware.RestartEmpty, "[NODE]", "Restart a node, or all, with empty tables", "Houston", optional, node}),
		a.nodeFault(faultKind{hardware.DropEntry, "NODE SERVICE", "Drop a service's cross-connects behind the twin's back", "Seattle s1", two, nodeAndService}),
		a.commandFault(faultKind{hardware.RefuseCommands, "[NODE]", "Refuse the next commands", "Houston --count 3", optional, node}),
		a.commandFault(faultKind{hardware.LoseCommands, "[NODE]", "Lose the next commands", "Houston", optional, node}),
		a.commandFault(faultKind{hardware.DelayCommands, "DURATION [NODE]", "Delay the next commands", "5s Houston", oneOrTwo, []offer{nothing, nodes}}),
		a.strayFault(faultKind{hardware.AddEntry, "NODE NEIGHBOUR", "Add a stray cross-connect behind the twin's back", "Boulder Houston --first-slice 8", two, ends}),
	)
}

// fault returns the command that injects a fault, once read has filled it in.
func (a *app) fault(k faultKind, read func(f *hardware.Fault, args []string) error) *cobra.Command {
	return &cobra.Command{
		Use:               k.name + " " + k.operands,
		Short:             k.short,
		Example:           "  flextwin hardware fault " + k.name + " " + k.example,
		Args:              k.args,
		ValidArgsFunction: a.completing(k.offers...),
		PreRunE:           a.onlyOnMain,
		RunE: func(cmd *cobra.Command, args []string) error {
			f := &hardware.Fault{Kind: k.name}
			if err := read(f, args); err != nil {
				return err
			}
			done, err := post[hardware.Injected](cmd.Context(), a, "/v1/hardware/faults", nil, f)
			if err != nil {
				return err
			}
			return a.show(done, func() { a.say("Done: %s.", done.Detail) })
		},
	}
}

func (a *app) linkFault(k faultKind) *cobra.Command {
	return a.fault(k, func(f *hardware.Fault, args []string) error {
		f.LinkRef = linkRef(args)
		return nil
	})
}

func (a *app) partFault(k faultKind) *cobra.Command {
	var part func() events.Degradation
	cmd := a.fault(k, func(f *hardware.Fault, args []string) error {
		f.LinkRef, f.Degradation = linkRef(args), part()
		return nil
	})
	part = partFlags(cmd, k.name == hardware.DegradePart)
	return cmd
}

func (a *app) nodeFault(k faultKind) *cobra.Command { return a.fault(k, readNodeAndService) }

func readNodeAndService(f *hardware.Fault, args []string) error {
	args = append(slices.Clone(args), "", "")
	f.Node, f.Service = args[0], args[1]
	return nil
}

func (a *app) commandFault(k faultKind) *cobra.Command {
	var count int
	cmd := a.fault(k, func(f *hardware.Fault, args []string) error {
		f.Count = &count
		if k.name != hardware.DelayCommands {
			return readNodeAndService(f, args)
		}
		return cmp.Or(f.Delay.UnmarshalText([]byte(args[0])), readNodeAndService(f, args[1:]))
	})
	cmd.Flags().IntVar(&count, "count", 1, "how many of the next commands; 0 ends the fault")
	return cmd
}

func (a *app) strayFault(k faultKind) *cobra.Command {
	var first, width int
	cmd := a.fault(k, func(f *hardware.Fault, args []string) error {
		f.Node, f.LinkRef, f.FirstSlice, f.Slices = args[0], linkRef(args), first, width
		return nil
	})
	cmd.Flags().IntVar(&first, "first-slice", 0, "the slot's lowest slice, counted from 0")
	cmd.Flags().IntVar(&width, "slices", 1, "the slot's width")
	aboveZero(cmd, "slices")
	return cmd
}
