package server_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/twintest"
)

var (
	faultSeed = flag.Uint64("fault.seed", 1, "the first seed of the fault runs")
	faultRuns = flag.Uint64("fault.runs", 2, "how many fault runs there are")
)

// storm draws commands and faults for a ring with two chords, which is short of slices and transponders.
type storm struct {
	*lab
	draw *rand.Rand
}

var stormNodes = []string{"A", "B", "Köln", "a.b *>", "E"}

func stormNetwork() events.Network {
	n := events.Network{Grid: events.Grid{Slices: 12}, Nodes: []events.Node{{Name: "A", Transponders: new(4)}}}
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}, {0, 2}, {1, 3}} {
		n.Links = append(n.Links, events.Link{A: stormNodes[ends[0]], B: stormNodes[ends[1]], KM: 400})
	}
	return n
}

func pick[T any](s *storm, of ...T) T { return of[s.draw.IntN(len(of))] }

func (s *storm) service() string { return fmt.Sprint("s", s.draw.IntN(25)) }

func (s *storm) link() events.LinkRef {
	l := pick(s, stormNetwork().Links...)
	return events.LinkRef{A: l.A, B: l.B}
}

func (s *storm) command() events.Command {
	switch n := s.draw.IntN(20); {
	case n < 9:
		ends := s.draw.Perm(len(stormNodes))
		r := events.Request{
			ID: s.service(), From: stormNodes[ends[0]], To: stormNodes[ends[1]], Gbps: pick(s, 100.0, 200, 400),
			Direction: pick(s, "", "", events.OneWay), Pinned: n == 0, Protect: n == 1,
		}
		return &events.AddService{Request: r}
	case n < 13:
		return &events.RemoveService{ID: s.service()}
	case n < 15:
		return &events.ResizeService{ID: s.service(), Gbps: pick(s, 100.0, 200, 400)}
	case n < 16:
		return &events.FailLink{LinkRef: s.link()}
	case n < 19:
		return &events.RepairLink{LinkRef: s.link()}
	}
	return &events.SetPolicy{Policy: events.Settings{"defrag": pick[events.Setting](s, "reallocate", "shift"), "after_repair": "on"}}
}

func (s *storm) randomFault() hardware.Fault {
	f := hardware.Fault{Node: pick(s, stormNodes...), Kind: pick(s,
		hardware.CutFibre, hardware.SpliceFibre, hardware.FailNode, hardware.RepairNode, hardware.RepairNode,
		hardware.FailTransponder, hardware.RepairTransponder, hardware.RestartEmpty, hardware.DropEntry, hardware.AddEntry,
		hardware.RefuseCommands, hardware.RefuseCommands, hardware.LoseCommands, hardware.DelayCommands,
	)}
	f.LinkRef, f.Service, f.FirstSlice = s.link(), s.service(), s.draw.IntN(12)
	f.Count, f.Delay = new(pick(s, 1, 3, 4)), events.Duration(pick(s, 5, 400)*int(time.Millisecond))
	return f
}

// allow passes over what the twin or the devices turn down, as they must much of what is drawn.
func (s *storm) allow(err error) {
	s.Helper()
	if err != nil && !slices.Contains([]events.Status{events.StatusRefused, events.StatusInvalid}, events.AsProblem(err).Status) {
		s.Fatal(err)
	}
}

// blow sends commands, and faults among them, without waiting for any to settle. All the while
// it reads the devices' tables, and wants no slice lit twice.
func (s *storm) blow(commands int, faults bool) {
	ctx, stop := context.WithCancel(s.Context())
	defer stop()
	var watching errgroup.Group
	s.devices() // they are listening once this returns
	watching.Go(func() error {
		for {
			tables, err := wire.Ask[hardware.Tables](s.Context(), s.server.Bus, hardware.TablesSubject, hardware.TablesQuery{})
			if err == nil {
				err = litTwice(tables)
			}
			if err != nil || ctx.Err() != nil {
				return err
			}
			time.Sleep(2 * time.Millisecond)
		}
	})
	s.NoWait = true
	for range commands {
		if faults && s.draw.IntN(6) == 0 {
			s.allow(s.inject(s.randomFault()))
		}
		s.allow(s.Do(s.Context(), s.command(), &events.Ack{}))
	}
	s.NoWait = false
	twintest.Must(s, s.server.Engine.AwaitSettled(s.Context()))
	stop()
	twintest.Must(s, watching.Wait())
}

// litTwice looks for two lightpaths that a node sends into one slice of a fibre.
func litTwice(tables *hardware.Tables) error {
	type cell struct {
		from, link string
		slice      int
	}
	senders := map[cell]string{}
	for _, n := range tables.Nodes {
		for _, e := range n.Entries {
			for _, out := range map[bool][]string{true: {e.Out}, false: {e.Out, e.In}}[e.OneWay] {
				for slice := e.FirstSlice; e.Kind == hardware.CrossConnect && out != "" && slice < e.FirstSlice+e.Slices; slice++ {
					c := cell{n.Name, out, slice}
					if other, lit := senders[c]; lit && other != e.Lightpath {
						return fmt.Errorf("%s and %s are both in %+v", other, e.Lightpath, c)
					}
					senders[c] = e.Lightpath
				}
			}
		}
	}
	return nil
}

func storms(t *testing.T, timeout time.Duration, run func(*storm)) {
	t.Parallel()
	for seed := *faultSeed; seed < *faultSeed+*faultRuns; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			const ms = time.Millisecond
			l := newLab(t, stormNetwork(), slow(emulator.Profile{Switch: ms, Tune: 2 * ms, Sweep: ms / 2}, 1),
				func(c *server.Config) { c.Hardware.Timeout = timeout })
			run(&storm{l, rand.New(rand.NewPCG(seed, 0))})
		})
	}
}

// The devices refuse what collides, so work that overtook what it had to wait for would show as a fault.
func TestWorkThatOverlapsKeepsItsOrder(t *testing.T) {
	storms(t, time.Minute, func(s *storm) {
		s.blow(250, false)
		s.wantAgreement()
		twintest.Same(s, "the faults", logged[events.HardwareFaulted](s.lab), nil)
		twintest.Same(s, "the mendings", logged[events.DriftMended](s.lab), nil)
		for _, cut := range logged[events.LinkFailed](s.lab) {
			twintest.Same(s, "when devices saw a cut that a person made", cut.ObservedAt, time.Time{})
		}
	})
}

func TestASeededFaultRunEndsInAgreement(t *testing.T) {
	storms(t, 150*time.Millisecond, func(s *storm) {
		s.blow(100, true)
		s.NoWait = true
		for range 10 {
			s.allow(s.Do(s.Context(), s.command(), &events.Ack{}))
		}
		s.restart()
		s.blow(100, true)

		for _, node := range stormNodes {
			for _, kind := range []string{hardware.RefuseCommands, hardware.LoseCommands, hardware.DelayCommands} {
				s.allow(s.inject(hardware.Fault{Kind: kind, Node: node, Count: new(0), Delay: 1}))
			}
		}
		for _, node := range stormNodes {
			s.allow(s.inject(hardware.Fault{Kind: hardware.RepairNode, Node: node}))
		}
		twintest.Must(s, s.Call(s.Context(), http.MethodPost, "/v1/hardware/drift/fix", nil, nil, &hardware.Drift{}))
		s.fault(hardware.RefuseCommands, "", 0) // returns once all has settled
		s.wantAgreement()
		v := s.View("")
		twintest.Must(s, twintest.CheckRules(v))
		for i, l := range s.devices().Links {
			twintest.Same(s, "whether link "+l.Link+" is up", v.Links[i].Up, !l.Cut)
		}
		if len(logged[events.HardwareFaulted](s.lab)) == 0 {
			s.Error("no fault hit a command")
		}
	})
}
