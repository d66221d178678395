package sim

import (
	"errors"
	"reflect"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/state"
)

func TestPooledAndNamedPlayersDecideAlike(t *testing.T) {
	slow := new(hour / 20)
	for name, c := range map[string]struct {
		transponders *Transponders
		policy       events.Settings
	}{
		"opaque":            {&Transponders{PerLink: new(14), Wake: slow}, events.Settings{"idle_reserve": "2", "fit": "random"}},
		"opaque, all on":    {&Transponders{PerLink: new(14)}, nil},
		"by node":           {&Transponders{PerNode: new(20), Wake: slow}, events.Settings{"idle_reserve": "3", "defrag": "shift"}},
		"no time to wake":   {&Transponders{PerNode: new(20), Wake: new(events.Duration(0))}, events.Settings{"idle_reserve": "1"}},
		"one node, in time": {nil, events.Settings{"idle_reserve": "1", "wake_time": "5m"}},
	} {
		sc := busy()
		sc.Transponders, sc.Policy, sc.Network.Nodes = c.transponders, c.policy, []events.Node{{Name: "5", Transponders: new(15)}}
		x, err := prepare(sc)
		if err != nil {
			t.Fatal(err)
		}
		fast, slow := x.player(t.Context(), cell{0, 130}, 0, nil).(*pooled), x.named(t.Context(), cell{0, 130}, 0)
		a, b := newTally(2), newTally(2)
		for n := range 2000 {
			if err := errors.Join(fast.play(1, a), slow.play(1, b)); err != nil {
				t.Fatal(err)
			}
			counted, kernel := *b, slow.runner.State
			counted.heldSeconds, counted.energy = 0, a.energy
			if !fast.state.Spectrum.Equal(kernel.Spectrum) || !reflect.DeepEqual(a, &counted) {
				t.Fatalf("%s: they part at request %d: %+v and %+v", name, n, a, b)
			}
			for i := range kernel.PoolCount() {
				if p := kernel.Pool(i); p != nil && state.StatesOf(p) != state.StatesOf(fast.state.Pool(i)) {
					t.Fatalf("%s: after request %d, pool %d is %+v and %+v", name, n, i, fast.state.Pool(i), p)
				}
			}
		}
		if a.reasons[events.ReasonTransponders] == 0 {
			t.Errorf("%s: the refusals are %v", name, a.reasons)
		}
		near(t, name+": seconds", a.energy.Seconds, b.energy.Seconds, 1e-3)
		for _, parts := range [][2]energy.Parts{{a.energy.Joules.Actual, b.energy.Joules.Actual}, {a.energy.Joules.AllOn, b.energy.Joules.AllOn}} {
			tolerance := 1e-9 * parts[1].Total()
			near(t, name+": transponders", parts[0].Transponders, parts[1].Transponders, tolerance)
			near(t, name+": regenerators", parts[0].Regenerators, parts[1].Regenerators, tolerance)
			near(t, name+": amplifiers", parts[0].Amplifiers, parts[1].Amplifiers, tolerance)
		}
	}
}

func TestOneLinkSleepsAsItsChainSays(t *testing.T) {
	sc := oneLink(40, 7)
	sc.Traffic.HighPriority, sc.Traffic.Requests = 0.5, new(int64(50_000))
	sc.Transponders = &Transponders{PerLink: new(10), Wake: new(hour / 10)}
	sc.Policies = []events.Settings{{}, {"idle_reserve": "0"}, {"idle_reserve": "1"}, {"idle_reserve": "3"}}
	for i, p := range mustRun(t, sc).Points {
		want := reserve.Chain(10, []int{pool.AllOn, 0, 1, 3}[i], reserve.Load{High: 3.5, Low: 3.5}, 0.1)
		near(t, p.Label+": high", p.BlockingHigh, want.BlockingHigh, 2*p.HighCI95+1e-9)
		near(t, p.Label+": low", p.BlockingLow, want.BlockingLow, 2*p.LowCI95)
		near(t, p.Label+": watts", p.Watts, 2*want.Draws(pool.Watts{On: 351, Idle: 18, Waking: 9}), 2*p.WattsCI95+1e-3)
		near(t, p.Label+": all on", p.AllOnWatts, 20*351, 1e-3)
	}
}

func TestARecordingDrawsTheSameWakeUps(t *testing.T) {
	sc := oneLink(40, 7)
	sc.Traffic.HighPriority, sc.Traffic.Requests, sc.Traffic.Warmup, sc.Runs = 0.5, new(int64(1000)), new(int64(0)), nil
	sc.Transponders, sc.Policy = &Transponders{PerLink: new(10), Wake: new(hour / 10)}, events.Settings{"idle_reserve": "1"}
	recorded, err := Record(t.Context(), sc, "run")
	if err != nil {
		t.Fatal(err)
	}
	h, runner, refused := recorded.History, kernel.Runner{State: state.New()}, int64(0)
	_, errNetwork := runner.Do(h.Rows[0].Time, "", &events.ImportTopology{Network: *h.Network})
	_, errPolicy := runner.Do(h.Rows[0].Time, "", &events.SetPolicy{Policy: h.Policy})
	for i := 0; i < len(h.Rows) && err == nil; i++ {
		var outcome events.Payload
		outcome, err = runner.Play(&h.Rows[i], "")
		if _, is := outcome.(*events.ServiceRefused); is {
			refused++
		}
	}
	if want := mustRun(t, sc).Points[0].Refused; errors.Join(errNetwork, errPolicy, err) != nil || refused != want {
		t.Errorf("the replay refuses %d, and the run %d: %v", refused, want, errors.Join(errNetwork, errPolicy, err))
	}
}

func TestAReserveThatFollowsTheLoadMeetsItsTarget(t *testing.T) {
	sc := oneLink(200, 6, 60)
	sc.Traffic.HighPriority, sc.Traffic.Requests, sc.Runs = 0.5, new(int64(10_000)), nil
	sc.Transponders = &Transponders{PerLink: new(200), Wake: new(hour / 20)}
	sc.Policies = []events.Settings{{"idle_reserve": "auto", "reserve_target": "0.02", "reserve_every": "12h"}, {"idle_reserve": "2"}}
	p := mustRun(t, sc).Points
	if light, heavy, fixed := p[0], p[2], p[3]; light.BlockingHigh > 0.025 || heavy.BlockingHigh > 0.025 || heavy.BlockingHigh == 0 || fixed.BlockingHigh < 0.05 {
		t.Errorf("high priority loses %v and %v, and %v with the light load's reserve", light.BlockingHigh, heavy.BlockingHigh, fixed.BlockingHigh)
	}
}

func TestBadTransponders(t *testing.T) {
	for field, bad := range map[string]Transponders{
		"transponders":          {PerLink: new(1), PerNode: new(1)},
		"transponders.per_node": {PerNode: new(0)},
		"transponders.wake":     {PerLink: new(1), Wake: new(-hour)},
	} {
		sc := oneLink(1, 1)
		sc.Transponders = &bad
		if sc.Validate() == nil || events.AsProblem(sc.Validate()).Field != field {
			t.Errorf("%s: %v", field, sc.Validate())
		}
	}
}

func TestBookingsCountAsAcceptedAndDrawOnceTheyStart(t *testing.T) {
	sc := oneLink(100, 5)
	sc.Traffic.Requests, sc.Traffic.Warmup, sc.Traffic.Bookings, sc.Runs = new(int64(2000)), new(int64(100)), &BookingTraffic{Ahead: 2 * hour}, nil
	sc.Transponders, sc.Policy = &Transponders{PerNode: new(100)}, events.Settings{"idle_reserve": "0"}
	p := mustRun(t, sc).Points[0]
	near(t, "accepted", float64(p.Requests-p.Refused), 2000, 0)
	near(t, "watts", p.Watts, 5*2*351, 2*p.WattsCI95)
}
