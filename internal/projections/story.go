package projections

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/uptime"
	"flextwin/internal/words"
	"flextwin/projections/audit"
)

// Past is what a service's story is told from.
type Past struct {
	Service string
	// Records are those that concern it, and Look fetches their causes.
	Records []events.Record
	Look    func(seq int64) (events.Event, error)
	// Periods are the audit's, so that the story gives an outage the same length.
	Periods []Period
}

// Tell writes a service's story.
func Tell(past Past) (*audit.Story, error) {
	records := past.Records
	t := &teller{service: past.Service, periods: past.Periods, measured: map[int64]bool{}, leaves: map[int64][]string{}}
	for i := range records {
		if records[i].Type == (*events.PlanCompleted)(nil).EventType() {
			t.measured[records[i].Cause] = true
		}
	}
	story := &audit.Story{Service: past.Service}
	for i := range records {
		e, err := records[i].Event()
		if err != nil {
			return nil, err
		}
		line := audit.StoryLine{Seq: e.Seq, Time: e.Time, Type: records[i].Type, Actor: e.Actor, Causes: []int64{}}
		t.causes = nil
		for link := e; link.Cause > 0 && link.Cause < link.Seq; {
			if link, err = past.Look(link.Cause); err != nil {
				return nil, err
			}
			t.causes, line.Causes = append(t.causes, link), append(line.Causes, link.Seq)
		}
		t.leaves[e.Cause] = append(t.leaves[e.Cause], uptime.Leaves(e.Data)...)
		if t.cut, err = t.cutDuring(e, past.Look); err != nil {
			return nil, err
		}
		line.Text = strings.Join(t.sentences(e), " ")
		story.Lines = append(story.Lines, line)
	}
	return story, nil
}

type teller struct {
	service string
	causes  []events.Event // of the event being told
	periods []Period
	// measured has the plans of which the devices tell how long the service was dark.
	measured map[int64]bool
	// leaves has the links that each plan takes the service off.
	leaves map[int64][]string
	cut    string // what cutDuring says of the event being told
}

func (t *teller) sentences(e events.Event) (told []string) {
	say := func(format string, args ...any) { told = append(told, fmt.Sprintf(format, args...)) }
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		told = append([]string{asked(e.Actor, &data.Request)}, passedOver(data.Tried)...)
		told = append(told, data.Notes...)
		say("It was set up on %s%s%s.", place(data.Lightpaths...), holding(data.Claims), t.plan(", by "))
	case *events.ServiceRearranged:
		told = slices.Clone(data.Notes)
		if data.NewTerms != nil {
			say("%s changed it to %s %s.", e.Actor, data.NewTerms.SizeText(), data.NewTerms.EndsText())
		}
		say("%s rearranged it onto %s%s.%s", t.plan(""), place(data.To.Lightpaths...), holding(data.To.Claims), t.upAgain(e))
	case *events.ServiceBooked:
		say("%s It was booked on %s%s.", asked(e.Actor, &data.Request), data.Booking, t.plan(", by "))
	case *events.BookingsMoved:
		say("%s %s", t.plan(""), t.rebooked(data.Moves))
	case *events.BookingChanged:
		if data.ID == t.service {
			say("%s changed it to %s%s, and it was booked on %s.", e.Actor, data.Terms.SizeText(), phrase.When(&data.Terms), data.To)
		} else {
			say("To make room for the change of %s, re-provisioning %s", data.ID, t.rebooked(data.Moves))
		}
	case *events.BookingCancelled:
		say("%s cancelled it%s.", e.Actor, t.plan(", by "))
	case *events.ServiceStarted:
		say("It%s.%s", strings.TrimPrefix(e.Summary(), data.ID), t.upAgain(e))
	case *events.ServiceRefused:
		told = append([]string{asked(e.Actor, &data.Request)}, data.Notes...)
		say("It was refused for %s: %s.", lacking(data.Reason), cmp.Or(data.Detail, phrase.Obstacle(data.Reason, data.Tried)))
	case *events.ServiceResized:
		say("%s resized it to %s.", e.Actor, words.SizeText(data.Gbps, data.Slices))
	case *events.ResizeRefused:
		say("%s asked to resize it to %s, which was refused: %s.", e.Actor, words.SizeText(data.Gbps, data.Slices), data.Detail)
	case *events.HardwareFaulted:
		say("Device %s failed %d times, and was given up on: %s.", data.Device, data.Attempt, data.Detail)
	case *events.PlanProposed:
		say("Plan %d (%s) was proposed for it, and left for a person to approve.", e.Seq, data.Planner)
	case *events.PlanCompleted:
		dark := "It"
		if data.DarkMS[t.service] > 0 && !t.wasDown(e.Cause, e.Seq) {
			dark = "A part of it"
		}
		say("On the devices, %s.%s %s was dark for %s.", e.Summary(), t.cut, dark, words.MillisecondsText(data.DarkMS[t.service]))
	case *events.ServiceRemoved:
		if data.Expired {
			say("It%s.", strings.TrimPrefix(e.Summary(), data.ID))
		} else {
			say("%s removed it%s.", e.Actor, t.plan(", by "))
		}
	case *events.CommandIgnored:
		say("%s asked for its removal, when it held nothing.", e.Actor)
	case *events.LinkFailed:
		say("Link %s was cut (reported by %s).", data.Link, e.Actor)
		if slices.Contains(data.Services, t.service) {
			say("That took it down.")
		} else if slices.Contains(data.Impaired, t.service) {
			say("That took a part of it down.")
		} else {
			say("It switched to its other lightpath, and stayed up.")
		}
	case *events.LinkRepaired:
		say("Link %s was repaired (reported by %s).%s", data.Link, e.Actor, t.upAgain(e))
	case *events.LinkDegraded, *events.LinkMended:
		change := effects.Quality(data)
		say("%s reported that %s.", e.Actor, change.Text(change.Link))
		for _, m := range change.Margins {
			if m.Service == t.service {
				say("The GSNR margin of lightpath %s went from %.2f to %.2f dB.", m.Lightpath, m.BeforeDB, m.AfterDB)
			}
		}
	case *events.PlannerTriggered:
		what := map[string]string{events.OnMargin: "Its margin had run out", events.OnReach: "Its route was longer than its mode reaches"}[data.On]
		if what != "" && len(t.causes) > 0 {
			say("%s after %s, which set off the planner %s.", what, triggerText(t.causes[0]), data.Planner)
		}
	case *events.PlanStarted:
		for _, u := range data.Unserved {
			if u.Service == t.service {
				t.causes = append([]events.Event{e}, t.causes...)
				say("%s found no place for it: %s.", t.plan(""), cmp.Or(u.Detail, phrase.Obstacle(u.Reason, u.Tried)))
			}
		}
	case *events.LightpathMoved:
		say("%s moved it from %s to %s%s.%s", t.plan(""), data.From, place(data.To), method(data.Method), t.upAgain(e))
	case *events.LightpathReleased:
		if t.plan(" ") == "" {
			say("The devices could not light it on %s, so it was taken off.", data.Lightpath)
		} else {
			say("%s took it off %s.", t.plan(""), data.Lightpath)
		}
	case *events.LightpathLit:
		say("%s lit it on %s.%s", t.plan(""), place(data.Lightpath), t.upAgain(e))
	}
	if told == nil {
		say("%s: %s.", e.Actor, e.Summary())
	}
	return told
}

func asked(actor string, r *events.Request) string {
	text := fmt.Sprintf("%s asked for %s %s", actor, r.SizeText(), r.EndsText())
	for i, stage := range r.Chain {
		text += [...]string{", through ", " and then "}[min(i, 1)] + stage.Function
	}
	if r.Direction == events.OneWay {
		text += ", one way"
	}
	if r.Duration > 0 {
		text += ", for " + r.Duration.String()
	}
	return text + phrase.When(r) + "."
}

// rebooked ends a sentence about the move of the service's booking.
func (t *teller) rebooked(moves []events.BookingMove) string {
	m := moves[max(0, slices.IndexFunc(moves, func(m events.BookingMove) bool { return m.Service == t.service }))]
	text := fmt.Sprintf("moved its booking to %s. It had been on %s.", m.To, m.From)
	if m.To.Postponed {
		text += " That is as late as it may start, as a link of its route is down."
	}
	return text
}

func holding(claims []events.Claim) (text string) {
	for i, c := range claims {
		text += [...]string{", with ", " and "}[min(i, 1)] + c.String()
	}
	return text
}

func passedOver(tried []events.Attempt) []string {
	told := make([]string, len(tried))
	for i, a := range tried {
		told[i] = fmt.Sprintf("Route %d had no place for it: %s.", i+1, a)
	}
	return told
}

func lacking(reason events.Reason) string {
	switch reason {
	case events.ReasonNoRoute:
		return "lack of a route"
	case events.ReasonDistortion:
		return "the aggregate's distortion"
	case events.ReasonFunctions:
		return "lack of a function's units"
	case events.ReasonConflict:
		return "a conflict"
	case events.ReasonDomain:
		return "lack of a domain's consent"
	}
	return "lack of " + string(reason)
}

func place(lightpaths ...events.Lightpath) string {
	if len(lightpaths) == 0 {
		return "no link that is seen here" // in a domain's view
	}
	texts := make([]string, len(lightpaths))
	for i, lp := range lightpaths {
		texts[i] = fmt.Sprintf("%s (%.10g km)", lp, lp.KM)
		if lp.Mode != "" {
			texts[i] = fmt.Sprintf("%s (%.10g km, %.10g Gb/s in %s)", lp, lp.KM, lp.Gbps, lp.Mode)
		}
	}
	return strings.Join(texts, " and on ")
}

func method(name string) string {
	if name == "" {
		return ""
	}
	return ", " + name
}

// periodAt returns the index of the last period that began with an event or before it, or -1.
func (t *teller) periodAt(seq int64) int {
	next, _ := slices.BinarySearchFunc(t.periods, seq+1, func(p Period, seq int64) int { return cmp.Compare(p.Seq, seq) })
	return next - 1
}

// wasDown reports whether the service had an outage at any time from one event to another.
func (t *teller) wasDown(from, through int64) bool {
	first := t.periodAt(from)
	// Before its first period a booking is in its lead time, which the audit leaves out.
	return first < 0 || slices.ContainsFunc(t.periods[first:t.periodAt(through)+1], func(p Period) bool { return p.Status == events.Down })
}

// cutDuring tells, at a plan's end, of the cut to which the audit puts down its dark time. That cut is
// not among the service's events, because the twin had already moved it off the link.
func (t *teller) cutDuring(e events.Event, look func(seq int64) (events.Event, error)) (string, error) {
	if end, ok := e.Data.(*events.PlanCompleted); !ok || end.DarkMS[t.service] <= 0 {
		return "", nil
	}
	for _, p := range t.periods[t.periodAt(e.Cause)+1 : t.periodAt(e.Seq)+1] {
		if p.Status != events.Down {
			continue
		}
		began, err := look(p.Seq)
		if err != nil {
			return "", err
		}
		if cut, ok := began.Data.(*events.LinkFailed); ok && slices.Contains(t.leaves[e.Cause], cut.Link) && !slices.Contains(cut.Services, t.service) {
			return fmt.Sprintf(" Link %s was cut (event %d, reported by %s) before the devices had carried the move out, and that took it down.",
				cut.Link, began.Seq, began.Actor), nil
		}
	}
	return "", nil
}

// upAgain tells of the outage that an event ends, or is to end once the devices have carried it out.
func (t *teller) upAgain(e events.Event) string {
	i := t.periodAt(e.Seq)
	switch {
	case i < 0 || t.measured[e.Cause]:
	case t.periods[i].Status == events.Down && t.periods[i].End == nil && e.Cause != 0:
		return " The devices have not reported its light yet."
	case t.periods[i].Status == events.Up && t.periods[i].Seq == e.Seq && i > 0 && t.periods[i-1].Status == events.Down && t.periods[i-1].End.Equal(t.periods[i].Start):
		outage := t.periods[i].Start.Sub(t.periods[i-1].Start).Round(time.Millisecond)
		if _, starts := e.Data.(*events.ServiceStarted); starts {
			return fmt.Sprintf(" It was down for the first %s of its time.", outage)
		}
		return fmt.Sprintf(" It was up again after %s.", outage)
	}
	return ""
}

// plan names the plan behind the event being told, who ran it, and what for. With a prefix it
// goes inside a sentence, and is empty if there is no plan; without, it starts one.
func (t *teller) plan(prefix string) string {
	for i, cause := range t.causes {
		started, ok := cause.Data.(*events.PlanStarted)
		if !ok {
			continue
		}
		about := []string{started.Planner}
		if started.Proposal != 0 {
			about = append(about, "approved by "+cause.Actor)
		} else if !strings.HasSuffix(cause.Actor, ":"+started.Planner) {
			about = append(about, "asked for by "+cause.Actor)
		}
		if started.For != "" && started.For != t.service {
			about = append(about, "to make room for "+started.For)
		}
		if i+1 < len(t.causes) {
			about = append(about, "after "+triggerText(t.causes[i+1]))
		}
		word := "Plan"
		if prefix != "" {
			word = prefix + "plan"
		}
		return fmt.Sprintf("%s %d (%s)", word, cmp.Or(started.Proposal, cause.Seq), strings.Join(about, ", "))
	}
	if prefix == "" {
		return "A plan"
	}
	return ""
}

func triggerText(e events.Event) string {
	switch data := e.Data.(type) {
	case *events.LinkFailed:
		return "the cut of link " + data.Link
	case *events.LinkRepaired:
		return "the repair of link " + data.Link
	case *events.LinkDegraded:
		return "the degradation of link " + data.Link
	case *events.LinkMended:
		return "the mending of link " + data.Link
	case *events.PlannerTriggered:
		if data.On == events.OnMargin {
			return "a margin ran out"
		}
		if data.On == events.OnStart {
			return "a booking started down"
		}
	case *events.PlanStarted:
		return fmt.Sprintf("plan %d", cmp.Or(data.Proposal, e.Seq))
	}
	return fmt.Sprintf("event %d: %s", e.Seq, e.Summary())
}
