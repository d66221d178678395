package kernel_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func powerCommand(t *rapid.T, s *state.Reader) events.Command {
	switch rapid.IntRange(0, 9).Draw(t, "about power") {
	case 0:
		return &events.SetPolicy{Policy: events.Settings{
			"idle_reserve": rapid.SampledFrom([]events.Setting{"0", "1", "2", "9", "auto", "all-on"}).Draw(t, "reserve"),
			"wake_spread":  rapid.SampledFrom([]events.Setting{"fixed", "exponential"}).Draw(t, "spread"), "reserve_every": "90s",
		}}
	case 1:
		return &events.AdvanceClock{Duration: events.Duration(time.Duration(rapid.IntRange(1, 70).Draw(t, "seconds")) * time.Second)}
	case 2:
		if size := new(rapid.IntRange(0, 8).Draw(t, "size")); s.Graph.Opaque {
			return &events.ImportTopology{Network: s.Graph.WithPools(nil, size)}
		} else if *size > 3 {
			return &events.ImportTopology{Network: s.Graph.WithPools(size, nil)}
		}
	}
	c := twintest.PlanningCommand(t, s.View(""))
	if add, is := c.(*events.AddService); is && rapid.Bool().Draw(t, "high") {
		add.Priority = events.High
	}
	return c
}

func TestPoolsFollowWhateverHappens(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := twintest.Network(t).WithPools(new(5), nil)
		if rapid.Bool().Draw(t, "opaque") {
			network = network.WithPools(nil, new(4))
		}
		s := state.New()
		meter := energy.NewMeter(s.Reader, epoch)
		runner := kernel.Runner{State: s, Emit: func(e events.Event) error { meter.Add(e); return nil }}
		do := func(c events.Command) {
			if _, err := runner.Do(kernel.Later(s.Time, epoch), "test", c); err != nil && events.AsProblem(err).Status == events.StatusFailed {
				t.Fatal(err)
			}
		}
		do(&events.SetPolicy{Policy: events.Settings{"idle_reserve": "1"}})
		do(&events.ImportTopology{Network: network})
		for range 30 {
			do(powerCommand(t, s.Reader))
			twintest.Must(t, s.Check())
			for i := range s.PoolCount() {
				wantSettled(t, s.Reader, i)
			}
			twintest.Same(t, "the watts, counted afresh", meter.Watts(), energy.NewMeter(s.Reader, s.Time).Watts())
		}
		var snapshot state.Snapshot
		encoded, _ := json.Marshal(s.Snapshot())
		twintest.Must(t, json.Unmarshal(encoded, &snapshot))
		restored, err := state.Restore(&snapshot)
		twintest.Must(t, err)
		twintest.Same(t, "what follows a snapshot", aDayLater(t, restored), aDayLater(t, state.Begin(s.Reader)))
	})
}

func wantSettled(t *rapid.T, s *state.Reader, i int) {
	p, k := s.Pool(i), s.Reserve()
	switch {
	case p == nil:
	case k == pool.AllOn:
		twintest.Same(t, "those that are on in pool "+strconv.Itoa(i), p.On, p.Size())
	default:
		twintest.Same(t, "on, and idle or waking, in pool "+strconv.Itoa(i), []int{p.On, p.Idle + len(p.Waking)}, []int{s.InUse(i), min(k, s.Spare(i))})
	}
}

func aDayLater(t *rapid.T, s *state.Tx) (fired []events.Event) {
	runner := kernel.Runner{State: s, Emit: func(e events.Event) error { fired = append(fired, e); return nil }}
	twintest.Must(t, runner.CatchUp(s.Time.Add(24*time.Hour)))
	return fired
}

func TestAForgedTransitionDoesNotApply(t *testing.T) {
	runner := kernel.Runner{State: state.New()}
	for _, c := range []events.Command{
		&events.ImportTopology{Network: twintest.Triangle().WithPools(new(3), nil)}, &events.SetPolicy{Policy: events.Settings{"idle_reserve": "1"}}, twintest.Add("s", 1),
	} {
		_, err := runner.Do(epoch, "test", c)
		twintest.Must(t, err)
	}
	at := events.PoolPlace{Node: "A"} // which has one on, one idle and one off
	for what, forged := range map[string]*events.TransponderSwitched{
		"in use":       {PoolPlace: at, From: "on", To: "off", Count: 1, Pool: events.PoolStates{Idle: 1, Off: 2}},
		"no wake-up":   {PoolPlace: at, From: "off", To: "idle", Count: 1, Pool: events.PoolStates{On: 1, Idle: 2}},
		"no time":      {PoolPlace: at, From: "off", To: "waking", Count: 1, Pool: events.PoolStates{On: 1, Idle: 1}},
		"a wrong sum":  {PoolPlace: at, From: "idle", To: "off", Count: 1, Pool: events.PoolStates{On: 1, Idle: 1, Off: 1}},
		"no such pool": {PoolPlace: events.PoolPlace{Node: "Z"}, From: "idle", To: "off", Count: 1, Pool: events.PoolStates{On: 1, Off: 2}},
	} {
		if s := state.Begin(runner.State.Reader); s.Apply(events.Event{Seq: s.Seq + 1, Time: epoch, Data: forged}) == nil {
			t.Errorf("%s: it applies", what)
		}
	}
}

func TestABookingThatCannotWaitForABootTakesAnIdleTransponder(t *testing.T) {
	for what, c := range map[string]struct {
		priority string
		late     time.Duration
		want     pool.State
	}{"on time": {want: pool.Off}, "late": {late: time.Minute, want: pool.Idle}, "of high priority": {priority: events.High, want: pool.Idle}} {
		var from []string
		runner := kernel.Runner{State: state.New(), Tolerance: time.Second, Emit: func(e events.Event) error {
			if switched, ok := e.Data.(*events.TransponderSwitched); ok && switched.Service != "" {
				from = append(from, switched.From)
			}
			return nil
		}}
		booking := twintest.Add("b", 1)
		booking.Start, booking.Duration, booking.Priority = epoch.Add(time.Hour), events.Duration(time.Hour), c.priority
		for _, c := range []events.Command{
			&events.ImportTopology{Network: twintest.Triangle().WithPools(new(3), nil)}, &events.SetPolicy{Policy: events.Settings{"idle_reserve": "1"}}, booking,
		} {
			_, err := runner.Do(epoch, "test", c)
			twintest.Must(t, err)
		}
		twintest.Must(t, runner.CatchUp(booking.Start.Add(c.late)))
		twintest.Same(t, "the transponders of a booking "+what, from, []string{c.want.String(), c.want.String()})
	}
}
