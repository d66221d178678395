package state

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/twin"
)

func (s *Reader) signal(d *Demand, lp *Lightpath) twin.Signal {
	signal := s.signalOf(s.snr(d, lp.Placement, qot.Light{}), lp.Placement)
	signal.OutOfReach = lp.outOfReach && !s.InReach(d, lp.Placement)
	return signal
}

func (s *Reader) signalOf(snr float64, p Placement) twin.Signal {
	signal := twin.Signal{GSNRDB: qot.Round(qot.InTenthNM(snr, s.Graph.Grid, p.Slot.Width))}
	if p.Mode != NoMode {
		signal.MarginDB = new(qot.Round(snr - s.threshold(p)))
	}
	return signal
}

// View lists the links in the network's order, and the services from the oldest on.
func (s *Reader) View(branch string) *twin.View {
	g := s.Graph
	v := &twin.View{
		Branch: branch, Seq: s.Seq, Time: s.Time, Hash: s.Hash(), Grid: g.Grid, Modes: g.Modes, Domains: g.Domains, Reach: reachWords[s.Policy.Reach],
		Nodes: append([]events.Node{}, g.Nodes...), Links: []twin.LinkView{}, Services: []twin.ServiceView{}, Lightpaths: []twin.LightpathView{},
		Proposals: append([]twin.Proposal{}, s.proposals...),
	}
	usable, lit := g.EmptySpectrum(), s.Spectrum.Unreserved()
	for i, link := range g.Links {
		l := topology.Link(i)
		there, back := l.Fibres()
		used := usable.FreeSlices(there) - min(lit.FreeSlices(there), lit.FreeSlices(back))
		v.Links = append(v.Links, twin.LinkView{
			ID: link.ID, A: link.A, B: link.B, KM: link.KM, Slices: g.Slices(l), Up: s.IsUp(l), UsedSlices: used,
			RiskGroups: link.RiskGroups, Standby: link.Standby, Degradations: s.Optics.Degradations(l), OffLimits: offLimits(usable, there, g.Slices(l)),
		})
	}
	for _, svc := range s.Services() {
		r := s.Request(svc)
		shown := twin.ServiceView{
			ID: r.ID, From: r.From, To: r.To, Gbps: r.TotalGbps(), ServedGbps: svc.ServedGbps(), Slices: r.Slices, Status: svc.Status(),
			Direction: r.Direction, Protect: r.Protect, Start: svc.Start, End: svc.End,
			Destinations: r.Destinations, Virtual: r.Virtual, Chain: r.Chain, Shape: svc.Shape, Claims: svc.Claims,
		}
		shown.SetAttributes(svc.Attributes)
		v.Services = append(v.Services, shown)
		for i, named := range s.Lightpaths(svc) {
			lp := twin.LightpathView{
				Lightpath: named, Service: svc.ID, Gbps: named.Gbps, Status: statusOf(svc.Lightpaths[i].Lit), Role: svc.role(i), Signal: s.signal(&svc.Demand, &svc.Lightpaths[i]),
			}
			if !svc.Start.IsZero() {
				lp.Start, lp.End = svc.Start, svc.End
			}
			v.Lightpaths = append(v.Lightpaths, lp)
		}
	}
	s.viewBookings(v)
	return v
}

// offLimits returns what lies between the gaps of an empty fibre.
func offLimits(empty *spectrum.Map, f spectrum.Fibre, top int) (slots []twin.Slot) {
	first := 0
	for _, gap := range append(slices.Collect(empty.Gaps(f)), spectrum.Slot{First: top}) {
		if gap.First > first {
			slots = append(slots, twin.Slot{FirstSlice: first, Slices: gap.First - first})
		}
		first = gap.End()
	}
	return slots
}

func (svc *Service) role(lightpath int) string {
	switch {
	case !svc.Protected:
		return ""
	case lightpath == max(svc.working(), 0):
		return events.Working
	}
	return events.Standby
}

// viewBookings adds the bookings to a view, in the order of their starts.
func (s *Reader) viewBookings(v *twin.View) {
	for b := range s.bookings.calendar.All() {
		r, named := &b.Request, s.DescribeBooking(b)
		svc := twin.ServiceView{
			ID: r.ID, From: r.From, To: r.To, Gbps: r.Gbps, Slices: r.Slices, Status: events.Scheduled, Direction: named.Lightpath.Direction,
			Start: named.Start, End: named.End, Deadline: r.Deadline, Lead: r.Lead,
		}
		svc.SetAttributes(AttributesOf(r))
		v.Services, v.Lightpaths = append(v.Services, svc), append(v.Lightpaths, twin.LightpathView{
			Lightpath: named.Lightpath, Service: r.ID, Gbps: r.Gbps, Status: events.Scheduled, Start: named.Start, End: named.End,
			Signal: s.signalOf(s.Optics.FullLoadSNR(b.Route, b.Demand.OneWay), b.Placement),
		})
	}
}
