package state

import (
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// A lightpath that is given a route or a mode must be within reach: by its length, or by its GSNR
// with the policy's margin to spare. From then on it only has to stay above its threshold, and no
// other lightpath may push it under. A degradation or a change of policy can, and it is then marked as out of reach.

// ReachError says why a lightpath would not arrive, or would keep another from arriving.
type ReachError struct {
	text func() string // planners ask far more often than they explain
}

func (e *ReachError) Error() string { return e.text() }

// CountsNeighbours reports whether reach depends on the slot, and on what else is lit.
func (p *Policy) CountsNeighbours() bool { return p.Reach == ByGSNR && p.Load == LitLoad }

// BestModeByGSNR returns the most efficient mode that has its margin on a route under full load,
// or NoMode.
func (s *Reader) BestModeByGSNR(d *Demand, r *topology.Route) int {
	spare := s.Optics.FullLoadSNR(r, d.OneWay) - s.Policy.MarginDB
	return slices.IndexFunc(s.Optics.Thresholds(), func(needed float64) bool { return spare >= needed })
}

// ReachesAlone reports whether a placement would have its margin if nothing else were lit.
func (s *Reader) ReachesAlone(d *Demand, p Placement) bool {
	return p.Mode == NoMode || s.Optics.LitSNR(p.Route, d.OneWay, p.Slot, nil, joining(d, p))-s.threshold(p) >= s.Policy.MarginDB
}

func joining(d *Demand, p Placement) qot.Light {
	return qot.Light{Fibres: p.Route.Fibres(d.OneWay), Slot: p.Slot}
}

func (s *Reader) threshold(p Placement) float64 { return s.Optics.Thresholds()[p.Mode] }

// snr is under the policy's load, and with some light that the spectrum does not hold yet.
func (s *Reader) snr(d *Demand, p Placement, more qot.Light) float64 {
	if s.Policy.CountsNeighbours() {
		return s.Optics.LitSNR(p.Route, d.OneWay, p.Slot, s.Spectrum.Unreserved(), more)
	}
	return s.Optics.FullLoadSNR(p.Route, d.OneWay)
}

// Margin returns by how many dB a placement with a mode, which holds its slot, is above its threshold.
func (s *Reader) Margin(d *Demand, p Placement) float64 {
	return s.snr(d, p, qot.Light{}) - s.threshold(p)
}

// InReach reports whether a placement that holds its slot arrives.
func (s *Reader) InReach(d *Demand, p Placement) bool {
	return s.checkReach(d, p, qot.Light{}, 0) == nil
}

func (s *Reader) checkReach(d *Demand, p Placement, more qot.Light, marginDB float64) error {
	if p.Mode == NoMode {
		return nil
	}
	mode := &s.Graph.Modes[p.Mode]
	if s.Policy.Reach == ByKM {
		if s.Graph.Reaches(p.Mode, p.Route) {
			return nil
		}
		return &ReachError{func() string {
			return fmt.Sprintf("%s reaches %.10g km, and the route is %.10g km long", mode.Name, mode.ReachKM, p.Route.KM())
		}}
	}
	// Full load is the worst case, and far cheaper to work out.
	needed := s.threshold(p)
	if s.Optics.FullLoadSNR(p.Route, d.OneWay)-marginDB >= needed {
		return nil
	}
	snr := s.snr(d, p, more)
	if snr-marginDB >= needed {
		return nil
	}
	return &ReachError{func() string {
		return fmt.Sprintf("%s would have a margin of %.2f dB, and needs %v dB", mode.Name, math.Floor(100*(snr-needed))/100, marginDB)
	}}
}

// CheckLight returns a *ReachError if a new lightpath may not be lit at a placement that is free.
func (s *Reader) CheckLight(d *Demand, p Placement) error {
	if err := s.checkReach(d, p, joining(d, p), s.Policy.MarginDB); err != nil {
		return err
	}
	return s.checkNeighbours(d, p)
}

// checkRetune is CheckLight for a lightpath that has just given up another slot on the same route.
func (s *Reader) checkRetune(d *Demand, p Placement, wasInReach bool) error {
	if err := s.checkReach(d, p, joining(d, p), 0); err != nil && wasInReach {
		return err
	}
	return s.checkNeighbours(d, p)
}

func (s *Reader) checkNeighbours(d *Demand, p Placement) error {
	if !s.Policy.CountsNeighbours() {
		return nil
	}
	light := joining(d, p)
	isHarmed := func(d *Demand, p Placement) bool { return s.checkReach(d, p, light, 0) != nil && s.InReach(d, p) }
	harmed := func(yield func(*Service, int) bool) {
		for svc, i := range s.Along(light.Fibres) {
			if at := svc.Lightpaths[i].Placement; !slices.Contains(s.trial.freed, at) && isHarmed(&svc.Demand, at) && !yield(svc, i) {
				return
			}
		}
	}
	explain := func() string {
		if found := oldestFirst(harmed); len(found) > 0 {
			return fmt.Sprintf("its nonlinear noise would push lightpath %s under its threshold", found[0].svc.LightpathID(found[0].i))
		}
		return "its nonlinear noise would push another lightpath under its threshold"
	}
	for range harmed {
		return &ReachError{explain}
	}
	for i := range s.trial.held {
		if h := &s.trial.held[i]; shareAny(h.at.Route.Fibres(h.OneWay), light.Fibres) && isHarmed(&h.Demand, h.at) {
			return &ReachError{explain}
		}
	}
	return nil
}

// CheckMoves is CheckLight for a placement that is free only after some moves, and for each of those.
func (s *Reader) CheckMoves(moves []Move, d *Demand, p Placement) error {
	trial, now := s.Scratch(), map[*Lightpath]spectrum.Slot{}
	for _, m := range moves {
		lp := &m.Service.Lightpaths[m.Lightpath]
		mover, at := m.Service.Leg(m.Lightpath), lp.Placement
		if slot, moved := now[lp]; moved {
			at.Slot = slot
		}
		wasInReach := trial.InReach(mover, at)
		trial.Free(mover, at)
		at.Slot, now[lp] = m.To, m.To
		if err := trial.checkRetune(mover, at, wasInReach); err != nil {
			return err
		}
		trial.Hold(mover, at)
	}
	return trial.CheckLight(d, p)
}

// OutOfReach returns, oldest first, the services that have a lit lightpath which does not arrive.
func (s *Reader) OutOfReach() []*Service {
	return s.ServicesWhere(func(svc *Service) bool {
		return slices.ContainsFunc(svc.Lightpaths, func(lp Lightpath) bool { return lp.outOfReach && lp.Lit && !s.InReach(&svc.Demand, lp.Placement) })
	})
}

// markAllOutOfReach marks the lightpaths that a change of the plant or the policy has left out of reach.
func (s *Tx) markAllOutOfReach() {
	for svc := range s.All() {
		s.markOutOfReach(svc)
	}
}

func (s *Tx) markOutOfReach(svc *Service) {
	for i := range svc.Lightpaths {
		if lp := &svc.Lightpaths[i]; lp.outOfReach == s.InReach(&svc.Demand, lp.Placement) {
			s.edit(svc).Lightpaths[i].outOfReach = !lp.outOfReach
		}
	}
}

// unlessReplayed drops a lack of GSNR that Replay has met. Reach in km is the log's own, and holds.
func (s *Tx) unlessReplayed(outOfReach error) error {
	if outOfReach == nil || !s.replay.active || s.Policy.Reach == ByKM {
		return outOfReach
	}
	s.replay.overreached = true
	return nil
}

// checkAllReach reports the first lightpath that is out of reach and is not marked so.
func (s *Reader) checkAllReach() error {
	for _, svc := range s.Services() {
		for i, lp := range svc.Lightpaths {
			if err := s.checkReach(&svc.Demand, lp.Placement, qot.Light{}, 0); err != nil && !lp.outOfReach {
				return fmt.Errorf("service %q: lightpath %s: %w", svc.ID, svc.LightpathID(i), err)
			}
		}
	}
	return nil
}

func (s *Tx) changeQuality(seq int64, change *events.QualityChange) error {
	l, err := s.Graph.FindLink(change.LinkRef)
	if err != nil {
		return err
	}
	s.Optics = s.Optics.After(l, change.Degradation)
	s.markAllOutOfReach()
	s.addTrigger(seq, change.Planners...)
	return nil
}
