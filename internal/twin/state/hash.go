package state

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"flextwin/internal/twin/topology"
)

// Hash covers the links, the services and where their lightpaths lie. It leaves out the order
// of things, the sequence number, the time, the policy, and all ids but those that users gave
// to services, so equal networks have equal hashes.
func (s *Reader) Hash() string {
	g := s.Graph
	lines := make([]string, 0, len(g.Links)+s.ServiceCount())
	usable := g.EmptySpectrum()
	linkText, alike := make([]string, len(g.Links)), map[string]int{}
	for i, link := range g.Links {
		text := fmt.Sprintf("%q %v %d", link.Ends(), link.KM, g.Slices(topology.Link(i)))
		alike[text]++
		linkText[i] = fmt.Sprintf("%s #%d", text, alike[text])
		lines = append(lines, fmt.Sprintf("link %s %t", linkText[i], s.down[i]))
		there, _ := topology.Link(i).Fibres()
		if usable.FreeSlices(there) < g.Slices(topology.Link(i)) {
			lines = append(lines, fmt.Sprintf("usable %s %v", linkText[i], slices.Collect(usable.Gaps(there))))
		}
		for _, d := range s.Optics.Degradations(topology.Link(i)) {
			lines = append(lines, fmt.Sprintf("degraded %s %v", linkText[i], d))
		}
	}
	for svc := range s.All() {
		r := s.Request(svc)
		if isGenerated(r.ID) {
			r.ID = ""
		}
		var line strings.Builder
		fmt.Fprintf(&line, "service %q %q %q %v %d %t %t %t", r.ID, r.From, r.To, r.Gbps, r.Slices, svc.OneWay, svc.Pinned, svc.IsHighPriority())
		line.WriteString(hashText(svc.ExtraAttributes))
		if svc.Protected {
			line.WriteString(" protected")
		}
		if svc.Shape != "" {
			fmt.Fprintf(&line, " %s %q %v %v %v", svc.Shape, slices.Sorted(slices.Values(r.Destinations)), r.Chain, r.Virtual, svc.Claims)
		}
		for _, lp := range svc.Lightpaths {
			fmt.Fprintf(&line, " lightpath %d %d %t", lp.Slot.First, lp.Slot.Width, lp.Lit)
			if lp.Mode != NoMode {
				fmt.Fprintf(&line, " %q", g.Modes[lp.Mode].Name)
			}
			for _, f := range lp.Route.Forward() {
				line.WriteString(linkText[topology.LinkOf(f)])
			}
		}
		lines = append(lines, line.String())
	}
	for _, p := range s.allParts() {
		lines = append(lines, p.digest(s)...)
	}
	slices.Sort(lines)
	sum := sha256.Sum256([]byte(strings.Join(lines, "\n")))
	return hex.EncodeToString(sum[:])
}
