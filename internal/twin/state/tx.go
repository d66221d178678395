package state

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/cow"
	"flextwin/internal/twin/topology"
)

// Tx is a state that can be changed. It is not safe for concurrent use.
//
// A change replaces the services that it touches, so look a service up again after one. Release and
// Retune also take a pointer from before, if its service is still there.
type Tx struct {
	*Reader
	// edited has the services whose status the event that is being applied may have changed.
	edited []*Service
	// replay is active while Replay runs, and overreached once that has met a lack of GSNR.
	replay struct{ active, overreached bool }
}

// Begin returns a Tx that starts from a state, and never changes that. Neither do its later changes show in
// the Tx, so the two may be used by different goroutines.
func Begin(from *Reader) *Tx {
	s := &Tx{Reader: from.share()}
	s.detours, s.trial = nil, trial{}
	s.unshare() // at once, since a Scratch changes its stock without asking who shares it
	return s
}

// Freeze returns the state as it is now, for good and for any goroutine.
func (s *Tx) Freeze() *Reader {
	frozen := s.share()
	frozen.detours = nil
	return frozen
}

// Savepoint is a state that a Tx can go back to.
type Savepoint struct{ state *Reader }

// Savepoint marks the state as it is now.
func (s *Tx) Savepoint() Savepoint { return Savepoint{s.share()} }

// Rollback takes back all that has been done since a savepoint, also by a step that failed half way.
// The savepoint can be used again.
func (s *Tx) Rollback(to Savepoint) { *s.Reader = *to.state }

// share returns a copy that has all of its memory in common with s. Whoever changes either must unshare first.
func (s *Reader) share() *Reader {
	s.owner.Revoke()
	return new(*s)
}

// own comes before every change.
func (s *Tx) own() {
	if s.owner.IsRevoked() {
		s.unshare()
	}
}

// unshare copies what is changed in place and is not in the containers of package cow.
func (s *Tx) unshare() {
	s.owner = new(cow.Owner)
	s.copyStock()
	s.claimed = maps.Clone(s.claimed)
	for _, p := range s.allParts() {
		p.unshare()
	}
}

func (s *Reader) copyStock() {
	s.setSpectrum(s.Spectrum.Clone())
	s.transponders = slices.Clone(s.transponders)
}

// SetTime moves the time without an event, as for a branch whose clock starts after its last one.
func (s *Tx) SetTime(t time.Time) { s.Time = t }

func (s *Tx) changePolicy(changes events.Settings, at time.Time) error {
	p, err := s.Policy.With(changes)
	if err != nil {
		return err
	}
	if p.Compaction != s.Policy.Compaction {
		s.Pace.Changed = at
	}
	if p.K != s.Policy.K || p.Order != s.Policy.Order {
		s.router, s.detours = topology.NewRouter(s.Graph, p.K, p.Order), nil
	}
	rejudged := p.Reach != s.Policy.Reach || p.Load != s.Policy.Load
	s.Policy = p
	if rejudged {
		s.markAllOutOfReach()
	}
	s.sleep.followPolicy(s.Reader, at)
	return nil
}
