package main

import (
	"slices"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
	"flextwin/twin"
)

func init() { plug("operate", (*app).bookingCommand) }

func (a *app) bookingCommand() *cobra.Command {
	return group("booking", "See and change what `service add --start` and `--deadline` have booked",
		a.bookingList(), a.bookingChange(), a.bookingCancel(), a.bookingEarliest(), a.bookingLoad(), a.bookingMatrix())
}

// windowFlags says when a booking may lie.
type windowFlags struct{ start, deadline string }

func (w *windowFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&w.start, "start", "", "book it from this RFC 3339 `time`, or with --deadline from then at the earliest")
	cmd.Flags().StringVar(&w.deadline, "deadline", "", "the latest end, an RFC 3339 `time`; the twin chooses the start")
}

func (w *windowFlags) parse(cmd *cobra.Command) (start, deadline time.Time, err error) {
	if cmd.Flags().Changed("start") {
		start, err = events.ParseTime(w.start)
	}
	if err == nil && cmd.Flags().Changed("deadline") {
		deadline, err = events.ParseTime(w.deadline)
	}
	return start, deadline, err
}

func (a *app) bookingList() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the bookings that have not started, the next first",
		Example: `  flextwin booking list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var v twin.View
			if err := a.client.Get(cmd.Context(), "state", givenFlags(cmd), &v); err != nil {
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
					deadline := "fixed"
					if !svc.Deadline.IsZero() {
						deadline = moment(svc.Deadline)
					}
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
	var window windowFlags
	var duration string
	cmd := &cobra.Command{
		Use:   "change ID",
		Short: "Give a booking another time or size; if that has no room, it stays as it is",
		Long:  "What is not given stays. For a booking that has a deadline, --start is the earliest start.",
		Example: `  flextwin booking change b1 --start 2026-03-02T01:00:00Z
  flextwin booking change b1 --duration 3h --gbps 400`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if c.ID, err = args[0], aboveZero(cmd, "gbps", "slices"); err == nil {
				c.Start, c.Deadline, err = window.parse(cmd)
			}
			if err == nil && cmd.Flags().Changed("duration") {
				c.Duration, err = positiveDuration(duration)
			}
			if err != nil {
				return err
			}
			return do(cmd.Context(), a, &c, a.printService)
		},
	}
	window.register(cmd)
	cmd.Flags().StringVar(&duration, "duration", "", "how long it lasts, such as 2h")
	cmd.Flags().Float64Var(&c.Gbps, "gbps", 0, "the new rate")
	cmd.Flags().IntVar(&c.Slices, "slices", 0, "the new width")
	return cmd
}

func (a *app) bookingCancel() *cobra.Command {
	return &cobra.Command{
		Use:     "cancel ID",
		Short:   "Cancel a booking that has not started",
		Example: `  flextwin booking cancel b1`,
		Args:    cobra.ExactArgs(1),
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
		Use:     "earliest FROM TO (--gbps N | --slices N) --duration D",
		Short:   "Say when a request could start at the earliest, and book nothing",
		Example: `  flextwin booking earliest Seattle Boulder --gbps 400 --duration 2h`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := aboveZero(cmd, "gbps", "slices"); err != nil {
				return err
			}
			query := givenFlags(cmd)
			query.Set("from", args[0])
			query.Set("to", args[1])
			return ask(cmd.Context(), a, "bookings/earliest", query, func(b *events.Booking) {
				a.say("It could start at %s, on %s.", words.TimeText(b.Start), b.Lightpath)
			})
		},
	}
	atFlag(cmd)
	flags := cmd.Flags()
	flags.Float64("gbps", 0, "the rate")
	flags.Int("slices", 0, "the whole slot, guard included")
	flags.Bool("one-way", false, "only from FROM to TO")
	flags.String("duration", "", "how long it would last, such as 2h")
	flags.String("start", "", "not before this RFC 3339 `time`")
	cmd.MarkFlagsOneRequired("gbps", "slices")
	cmd.MarkFlagsOneRequired("duration")
	return cmd
}
