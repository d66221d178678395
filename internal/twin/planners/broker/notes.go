package broker

import (
	"fmt"
	"slices"
	"strings"

	"flextwin/internal/words"
)

// voice begins every note and every detail.
const voice = "The broker "

// Wrote reports whether a text is one of a Result's, which every domain may read.
func Wrote(text string) bool {
	return len(text) > len(voice) && strings.EqualFold(text[:len(voice)], voice)
}

func (n *negotiation) note(format string, args ...any) {
	n.result.Notes = append(n.result.Notes, voice+fmt.Sprintf(format, args...))
}

// domainsOf lists the domains on a plan's path, in order.
func (n *negotiation) domainsOf(p *plan) []string {
	var names []string
	for _, step := range p.steps {
		names = append(names, step.member.name)
	}
	return slices.Compact(append(names, n.To.Domain))
}

// propose tells of a plan. Every domain on the path may read it, so it leaves the ends unnamed.
func (n *negotiation) propose(p *plan) {
	var borders, uses []string
	untested := false
	for i, step := range p.steps {
		from, to := step.way().Ends()
		if step.link.ID != "" {
			borders = append(borders, from, to)
		}
		if step.converted {
			uses = append(uses, fmt.Sprintf("conversion by %s at %s to %s", step.member.name, from, words.SlotText(step.first, p.Width)))
		}
		if !step.defrag {
			continue
		}
		untested = untested || !n.testResult(step.link, p.Width).can.Has(step.first)
		if i == 0 {
			from = "the source"
		} else if i == len(p.steps)-1 {
			to = "the destination"
		}
		uses = append(uses, fmt.Sprintf("defragmentation by %s between %s and %s", step.member.name, from, to))
	}
	path := "by way of " + words.RouteText(slices.Compact(borders))
	slot := words.SlotText(p.steps[0].first, p.Width)
	switch {
	case uses == nil:
		n.note("found a transparent path %s, on %s.", path, slot)
	case untested:
		n.note("proposed a path %s, with %s.", path, strings.Join(uses, " and "))
	case slices.ContainsFunc(p.steps, func(s step) bool { return s.defrag }):
		n.note("computed again, and chose the path %s, on %s, with %s.", path, slot, strings.Join(uses, " and "))
	default:
		n.note("chose a path %s, on %s, with %s.", path, slot, strings.Join(uses, " and "))
	}
}
