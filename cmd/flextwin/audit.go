package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/words"
	"flextwin/projections/audit"

	"github.com/spf13/cobra"
)

func (a *app) auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "List what happened, the oldest first",
		Example: `  flextwin audit --service s1
  flextwin audit --link Boulder,Houston --since 2026-03-02T00:00:00Z
  flextwin audit --type link,plan --limit 50 --csv`,
		Args: cobra.NoArgs,
	}
	cmd.AddCommand(a.reportCommands()...)
	flags := cmd.Flags()
	subjectFlags(cmd)
	flags.String("actor", "", "only the events of this `actor`")
	flags.String("type", "", "only these `types`, joined by commas; link stands for link.failed and link.repaired")
	periodFlags(cmd)
	after := flags.Int64("after", 0, "start after this `event`: the previous page's next")
	limit := limitFlag(cmd, 0, "print one page of this many events (default: all)")
	csv := csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		given := givenFlags(cmd)
		err := a.listEvents(cmd.Context(), audit.Filter{
			Service: given.Get("service"), Link: given.Get("link"), Actor: given.Get("actor"), Types: given["type"],
			Since: events.Point(given.Get("since")), Until: events.Point(given.Get("until")), After: *after,
		}, *limit, *csv)
		if err != nil && given.Has("type") && events.AsProblem(err).Status == events.StatusInvalid {
			return cmp.Or(checkEventTypes(given.Get("type")), err)
		}
		return err
	}
	return cmd
}

// eventFamilies returns the first words of the types of event.
func eventFamilies() []string {
	var families []string
	for _, name := range events.EventTypes() {
		family, _, _ := strings.Cut(name, ".")
		families = append(families, family)
	}
	return slices.Compact(slices.Sorted(slices.Values(families)))
}

// checkEventTypes explains a --type that the server has turned down. It is not asked first, since a newer server knows more types.
func checkEventTypes(list string) error {
	for name := range strings.SplitSeq(list, ",") {
		if _, err := projections.MatchTypes(name); err != nil {
			return events.Invalidf("unknown event type %.80q%s", name, cmp.Or(words.Suggest(name, append(eventFamilies(), events.EventTypes()...)),
				"; give one such as link.failed, or a whole family: "+either(eventFamilies())))
		}
	}
	return nil
}

// subjectFlags narrow the audit and its reports alike.
func subjectFlags(cmd *cobra.Command) {
	cmd.Flags().String("service", "", "only what concerns the service of this `id`")
	cmd.Flags().String("link", "", "only what concerns this link: `A,B` or its id")
}

// listEvents prints as it fetches, so its memory does not grow with the log.
func (a *app) listEvents(ctx context.Context, filter audit.Filter, limit int, csv bool) error {
	out := bufio.NewWriter(a.stdout)
	list := a.newEventList(out, csv)
	var last, next int64
	for entry, err := range a.client.Audit(ctx, filter) {
		if err != nil {
			return err
		}
		if limit > 0 && list.count == limit {
			next = last
			break
		}
		if err := list.add(&entry); err != nil {
			return err
		}
		last = entry.Seq
	}
	if err := list.close(next); err != nil {
		return err
	}
	if list.count == 0 && filter.Service != "" && !a.json && !csv {
		// An id that does not exist yet is no error, since scripts wait for one here.
		_, err := a.client.Why(ctx, filter.Service)
		if err != nil && events.AsProblem(err).Reason == events.ReasonNotFound {
			fmt.Fprintf(out, "Check the id: %v.\n", err)
		}
	}
	err := out.Flush()
	if next > 0 && !a.json {
		fmt.Fprintf(a.stderr, "There are more; go on with --after %d\n", next)
	}
	return err
}
