package driver

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
)

// degradationOp degrades or mends a part of an emulated link.
func degradationOp(link string, d events.Degradation) hardware.Op {
	return hardware.Op{Op: hardware.Degrade, Link: link, Degradation: d}
}

// degradationCommands brings the twin's degradations into line with those that the devices measure.
func (s *session) degradationCommands(status *hardware.Status) (commands []events.Command) {
	if !status.Monitors {
		return nil
	}
	measured := map[string][]hardware.Alarm{}
	for _, a := range status.Alarms {
		if a.Kind == hardware.Degraded {
			measured[a.Link] = append(measured[a.Link], a)
		}
	}
	for _, l := range s.links {
		report := func(d events.Degradation, at time.Time) *events.DegradeLink {
			return &events.DegradeLink{LinkRef: events.LinkRef{Link: l.ID}, Degradation: d, ObservedAt: events.Instant(cmp.Or(at, time.Now()))}
		}
		for _, a := range measured[l.ID] {
			if !slices.Contains(s.degraded[l.ID], a.Degradation) {
				commands = append(commands, report(a.Degradation, a.Since))
			}
		}
		for _, d := range s.degraded[l.ID] {
			unheard := slices.Contains(status.Silent, l.A) && slices.Contains(status.Silent, l.B)
			lasts := slices.ContainsFunc(measured[l.ID], func(a hardware.Alarm) bool { return a.Part == d.Part && a.Number == d.Number })
			d.DB = 0
			if !lasts && !unheard {
				commands = append(commands, (*events.MendLink)(report(d, time.Time{})))
			}
		}
	}
	return commands
}
