package events

import (
	"cmp"
	"time"

	"flextwin/internal/words"
)

// IsBooking reports whether the request is for an advance reservation.
func (r *Request) IsBooking() bool { return !r.Start.IsZero() || !r.Deadline.IsZero() }

// TotalGbps is the rate that is asked for, which for a virtual network is that of all its links.
func (r *Request) TotalGbps() float64 {
	if r.Virtual != nil {
		return r.Virtual.TotalGbps()
	}
	return r.Gbps
}

// validateKind checks the ends and the size, and that the request asks for no two things that do
// not go together.
func (r *Request) validateKind() error {
	var kinds []string
	for _, k := range [...]struct {
		name  string
		asked bool
	}{
		{"a virtual network", r.Virtual != nil}, {"multicast", len(r.Destinations) > 0}, {"a function chain", len(r.Chain) > 0},
		{"protection", r.Protect}, {"a booking", r.IsBooking()},
	} {
		if k.asked {
			kinds = append(kinds, k.name)
		}
	}
	switch placed := len(r.Route) > 0 || r.FirstSlice != nil; {
	case len(kinds) > 1:
		return Invalidf("%s cannot be combined with %s", kinds[0], kinds[1])
	case placed && (r.Virtual != nil || len(r.Destinations)+len(r.Chain) > 0):
		return invalidField("route", "%s has several lightpaths, so it takes no route or first slice", kinds[0])
	case r.Virtual != nil && (r.From != "" || r.To != "" || r.Gbps != 0 || r.Slices != 0):
		return invalidField("virtual", "a virtual network has its ends and sizes in its links; leave out from, to, gbps and slices")
	case r.Virtual != nil:
		return r.Virtual.validate()
	case len(r.Destinations) > 0 && r.To != "":
		return invalidField("to", "give to or destinations, not both")
	case len(r.Destinations) > MaxNodes:
		return between("destinations", len(r.Destinations), 1, MaxNodes)
	case len(r.Destinations) > 0:
		return cmp.Or(each("destinations", r.Destinations, "destination", func(to string) (string, error) { return to, checkEnds(r.From, to) }),
			checkSize(r.Gbps, r.Slices))
	case len(r.Chain) > maxStages:
		return invalidField("chain", "the chain has %d functions, and the limit is %d", len(r.Chain), maxStages)
	case len(r.Chain) > 0:
		if err := each("chain", r.Chain, "", func(s Stage) (string, error) { return "", s.validate() }); err != nil {
			return err
		}
	}
	return cmp.Or(checkEnds(r.From, r.To), checkSize(r.Gbps, r.Slices))
}

// validateWindow checks a booking's times against one another.
func (r *Request) validateWindow() error {
	switch {
	case r.Lead < 0 || r.Lead > Duration(24*time.Hour) || r.Lead != 0 && !r.IsBooking():
		return invalidField("lead", "lead is %s; only a booking has one, of up to 24h", r.Lead)
	case !r.IsBooking():
		return nil
	case r.Duration == 0:
		return invalidField("duration", "a booking needs a duration")
	}
	for _, t := range [...]time.Time{r.Start, r.Deadline} {
		if err := CheckTime(t); err != nil && !t.IsZero() {
			return err
		}
	}
	if end := r.Start.Add(time.Duration(r.Duration)); !r.Start.IsZero() && !r.Deadline.IsZero() && r.Deadline.Before(end) {
		return invalidField("deadline", "the deadline %s is before start plus duration, %s", words.TimeText(r.Deadline), words.TimeText(end))
	}
	return nil
}
