package main

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"flextwin/twin"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/words"
)

func (a *app) serviceCommand() *cobra.Command {
	return group("service", "Add, list, change and remove services",
		a.serviceAdd(), a.serviceList(), a.serviceResize(), a.serviceJoin(), a.serviceLeave(), a.serviceRemove())
}

func (a *app) serviceList() *cobra.Command {
	return a.stateList("service", "List the services, with their lightpaths", func(v *twin.View) any {
		return map[string]any{"services": v.Services, "lightpaths": v.Lightpaths}
	}, a.printServices)
}

func (a *app) serviceAdd() *cobra.Command {
	var r events.Request
	var route, chain string
	var firstSlice int
	var oneWay *bool
	cmd := &cobra.Command{
		Use:   "add FROM TO[,TO…] (--gbps N | --slices N)",
		Short: "Ask for a service, now or for later, to one node or several",
		Example: `  flextwin service add Seattle Boulder --gbps 400 --id s1
  flextwin service add A C --slices 4 --route A,B,C --first-slice 8 --pinned
  flextwin service add A C --gbps 100 --start 2026-03-01T22:00:00Z --duration 2h --deadline 2026-03-02T06:00:00Z
  flextwin service add A B,C,D --gbps 100
  flextwin service add A C --slices 2 --chain firewall:2:4,nat`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(nodes, listOf(nodes)),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			r.From, r.To = args[0], args[1]
			if *oneWay {
				r.Direction = events.OneWay
			}
			if cmd.Flags().Changed("first-slice") {
				r.FirstSlice = &firstSlice
			}
			if cmd.Flags().Changed("route") {
				if r.Route, err = commalist.Split(route); err != nil {
					return err
				}
			}
			if cmd.Flags().Changed("chain") {
				if r.Chain, err = parseChain(chain); err != nil {
					return err
				}
			}
			return a.addService(cmd.Context(), r)
		},
	}
	flags := cmd.Flags()
	sizeFlags(cmd, &r.Gbps, &r.Slices)
	flags.StringVar(&r.ID, "id", "", "the service's `id` (default: a generated one)")
	flags.StringVar(&route, "route", "", "the `nodes` to start out on, joined by commas")
	flags.IntVar(&firstSlice, "first-slice", 0, "the slot's lowest slice, counted from 0")
	oneWay = oneWayFlag(cmd)
	flags.BoolVar(&r.Pinned, "pinned", false, "let no planner move it")
	flags.BoolVar(&r.Protect, "protect", false, "hold a second lightpath that shares no link or risk group")
	choiceFlag(cmd, &r.Priority, "priority", "high is restored first (default: low)", "high", "low")
	lastingFlag(cmd, &r.Duration)
	flags.StringVar(&chain, "chain", "", "the `functions` to pass in order, each NAME[:UNITS[:SLICES]], with the width of the segment before it")
	windowFlags(cmd, &r.Start, &r.Deadline)
	cmd.MarkFlagsOneRequired("gbps", "slices")
	return cmd
}

// addService takes TO as a list of destinations, unless it is the name of one node.
func (a *app) addService(ctx context.Context, r events.Request) error {
	err := do(ctx, a, &events.AddService{Request: r}, a.printService)
	if err == nil || events.AsProblem(err).Status != events.StatusInvalid || !strings.ContainsAny(r.To, `,"`) {
		return err
	}
	list, err := commalist.Split(r.To)
	if err != nil {
		return err
	}
	r.To = list[0]
	if len(list) > 1 {
		r.To, r.Destinations = "", list
	}
	return do(ctx, a, &events.AddService{Request: r}, a.printService)
}

func parseChain(text string) ([]events.Stage, error) {
	entries, err := commalist.Split(text)
	chain := make([]events.Stage, len(entries))
	for i, entry := range entries {
		fields := strings.Split(entry, ":")
		chain[i].Function = fields[0]
		for n, field := range fields[1:] {
			number, bad := strconv.Atoi(field)
			if n > 1 || bad != nil || number < 1 {
				return nil, events.Invalidf("--chain has %.80q; write NAME, NAME:UNITS or NAME:UNITS:SLICES, with numbers above zero", entry)
			}
			*[...]*int{&chain[i].Units, &chain[i].Slices}[n] = number
		}
	}
	return chain, err
}

var shapeNouns = map[string]string{events.Parts: "part", events.Segments: "segment", events.Trees: "light-tree", events.Mesh: "virtual link"}

func (a *app) printService(r *events.ServiceResult) {
	if r.ServiceStatus == events.Ended {
		a.say("%s was accepted, but has ended since. `flextwin why %[1]s` tells how.", r.ID)
		return
	}
	if len(r.Lightpaths) == 0 {
		a.say("%s is down, with no lightpath.", r.ID)
	}
	if r.Shape != "" {
		a.say("%s is %s, on %s:", r.ID, cmp.Or(r.ServiceStatus, events.Up), words.Count(len(r.Lightpaths), shapeNouns[r.Shape]))
	}
	for i, lp := range r.Lightpaths {
		facts := decimal(lp.KM) + " km"
		if lp.Mode != "" {
			facts += ", " + lp.Mode
		}
		switch {
		case !r.Start.IsZero():
			a.say("%s is %s from %s to %s on %s (%s).", r.ID, cmp.Or(r.ServiceStatus, events.Up), moment(r.Start), moment(r.End), lp, facts)
		case r.Shape == events.Parts && lp.Gbps > 0:
			a.say("  %s (%s, %s Gb/s)", lp, facts, decimal(lp.Gbps))
		case r.Shape != "":
			a.say("  %s (%s)", lp, facts)
		case i > 0:
			a.say("It is protected on %s (%s).", lp, facts)
		case r.ServiceStatus == events.Squeezed:
			a.say("%s is squeezed to %s Gb/s on %s (%s).", r.ID, decimal(lp.Gbps), lp, facts)
		default:
			a.say("%s is %s on %s (%s).", r.ID, cmp.Or(r.ServiceStatus, events.Up), lp, facts)
		}
	}
	for _, c := range r.Claims {
		a.say("It holds %s.", c)
	}
	switch {
	case r.Moved > 0 && !r.Start.IsZero():
		a.say("%s made way for it.", words.Count(r.Moved, "other booking"))
	case r.Moved > 0:
		a.say("Plan %d moved %s to make room.", r.Plan, words.Count(r.Moved, "lightpath"))
	}
}

func (a *app) serviceResize() *cobra.Command {
	var c events.ResizeService
	cmd := &cobra.Command{
		Use:               "resize ID (--gbps N | --slices N)",
		Short:             "Widen or narrow a service where it lies, without losing light",
		Long:              "With room for only part of the new rate, the service is squeezed. One between domains that needs a wider slot is set up anew by the broker, briefly dark, and gets all of the rate or none. --slices is for a service that was asked for in slices.",
		Example:           `  flextwin service resize s1 --gbps 600`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(services),
		RunE: func(cmd *cobra.Command, args []string) error {
			c.ID = args[0]
			return do(cmd.Context(), a, &c, a.printService)
		},
	}
	sizeFlags(cmd, &c.Gbps, &c.Slices)
	cmd.MarkFlagsOneRequired("gbps", "slices")
	return cmd
}

func (a *app) serviceRemove() *cobra.Command {
	return &cobra.Command{
		Use:               "remove ID",
		Short:             "End a service and free its spectrum",
		Example:           `  flextwin service remove s1`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(services),
		RunE: func(cmd *cobra.Command, args []string) error {
			return do(cmd.Context(), a, &events.RemoveService{ID: args[0]}, func(r *events.ServiceResult) {
				if len(r.Lightpaths) == 0 {
					a.say("%s held no spectrum; its removal is recorded.", r.ID)
					return
				}
				a.say("Removed %s.", r.ID)
			})
		},
	}
}
