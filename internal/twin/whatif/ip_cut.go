package whatif

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// IPCut is what the cut of a fibre would do to the flows: at once, and once its lightpaths are restored.
type IPCut struct {
	events.LinkRef
	AtOnce   []events.HitFlow `json:"at_once"`
	Restored []events.HitFlow `json:"restored"`
}

// CutIP cuts a link on a copy of a state.
func CutIP(present *state.Reader, l topology.Link, now time.Time) (*IPCut, error) {
	s, err := unattended(present, now)
	if err != nil {
		return nil, err
	}
	before := s.IP().Now(s.ServedGbps, now)
	hit := func() []events.HitFlow { return s.IP().Now(s.ServedGbps, now).Hit(before) }
	if err := cutTogether(s, now, l); err != nil {
		return nil, err
	}
	cut := &IPCut{LinkRef: s.Graph.Ref(l), AtOnce: hit()}
	err = (&kernel.Runner{State: s}).CatchUp(now)
	cut.Restored = hit()
	return cut, err
}
