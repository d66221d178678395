package main

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
	"flextwin/twin"
)

func (a *app) bookingCommand() *cobra.Command {
	return group("booking", "See and change what `service add --start` and `--deadline` have booked",
		a.bookingList(), a.bookingChange(), a.bookingCancel(), a.bookingEarliest(), a.bookingLoad(), a.bookingMatrix())
}

// windowFlags say when a booking may lie.
func windowFlags(cmd *cobra.Command, start, deadline *time.Time) {
	timeFlag(cmd, start, "start", "book it from this RFC 3339 time, or with --deadline from then at the earliest")
	timeFlag(cmd, deadline, "deadline", "the latest end, an RFC 3339 time; the twin chooses the start")
}

func lastingFlag(cmd *cobra.Command, d *events.Duration) {
	durationFlag(cmd, d, "duration", 0, "how long the service lasts, such as 2h")
	aboveZero(cmd, "duration")
}

func (a *app) bookingList() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the bookings that have not started, the next first",
		Example: `  flextwin booking list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var v twin.View
			if err := a.client.Call(cmd.Context(), http.MethodGet, "state", givenFlags(cmd), nil, &v); err != nil {
				return err
			}
			booked := slices.DeleteFunc(v.Services, func(svc twin.ServiceView) bool { return svc.Status != events.Scheduled })
			places := slices.DeleteFunc(v.Lightpaths, func(lp twin.LightpathView) bool { return lp.Status != events.Scheduled })
			return a.show(map[string]any{"services": booked, "lightpaths": places}, func() {
				if len(booked) == 0 {
					a.say("No bookings. Make one with: flextwin service add FROM TO --gbps N --start TIME --duration 2h")
					return
				}
				t := a.table("booking", "size", "start", "end", "deadline", "place")
				for i, svc := range booked {
					deadline := cmp.Or(momentOrBlank(svc.Deadline), "fixed")
					t.AppendRow(table.Row{svc.ID, words.SizeText(svc.Gbps, svc.Slices), moment(svc.Start), moment(svc.End), deadline, places[i].Lightpath})
				}
				t.Render()
			})
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) bookingChange() *cobra.Command {
	var c events.ChangeBooking
	cmd := &cobra.Command{
		Use:   "change ID",
		Short: "Give a booking another time or size; if that has no room, it stays as it is",
		Long:  "What is not given stays. For a booking that has a deadline, --start is the earliest start.",
		Example: `  flextwin booking change b1 --start 2026-03-02T01:00:00Z
  flextwin booking change b1 --duration 3h --gbps 400`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(bookings),
		RunE: func(cmd *cobra.Command, args []string) error {
			c.ID = args[0]
			return do(cmd.Context(), a, &c, a.printService)
		},
	}
	windowFlags(cmd, &c.Start, &c.Deadline)
	lastingFlag(cmd, &c.Duration)
	sizeFlags(cmd, &c.Gbps, &c.Slices)
	return cmd
}

func (a *app) bookingCancel() *cobra.Command {
	return &cobra.Command{
		Use:               "cancel ID",
		Short:             "Cancel a booking that has not started",
		Example:           `  flextwin booking cancel b1`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(bookings),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := a.client.State(cmd.Context(), "")
			if err != nil {
				return err
			}
			id := words.ComposeName(args[0])
			if slices.ContainsFunc(v.Services, func(svc twin.ServiceView) bool { return svc.ID == id && svc.Status != events.Scheduled }) {
				return events.Refusedf(events.ReasonConflict, "%s has started; `flextwin service remove` ends it", id)
			}
			return do(cmd.Context(), a, &events.RemoveService{ID: id}, func(*events.ServiceResult) { a.say("Cancelled %s.", id) })
		},
	}
}

func (a *app) bookingEarliest() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "earliest FROM TO (--gbps N | --slices N) --duration D",
		Short:             "Say when a request could start at the earliest, and book nothing",
		Example:           `  flextwin booking earliest Seattle Boulder --gbps 400 --duration 2h`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(nodes),
		RunE: func(cmd *cobra.Command, args []string) error {
			query := givenFlags(cmd)
			query.Set("from", args[0])
			query.Set("to", args[1])
			return ask(cmd.Context(), a, "bookings/earliest", query, func(b *events.Booking) {
				a.say("It could start at %s, on %s.", words.TimeText(b.Start), b.Lightpath)
			})
		},
	}
	atFlag(cmd)
	sizeFlags(cmd, new(float64), new(int))
	oneWayFlag(cmd)
	lastingFlag(cmd, new(events.Duration))
	timeFlag(cmd, new(time.Time), "start", "not before this RFC 3339 time")
	cmd.MarkFlagsOneRequired("gbps", "slices")
	cmd.MarkFlagsOneRequired("duration")
	return cmd
}
