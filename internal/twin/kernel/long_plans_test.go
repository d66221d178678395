package kernel_test

import (
	"fmt"
	"strconv"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// longPlans makes the nth step of each kind of plan, for a chain of links on which each service has a slice.
var longPlans = []struct {
	name string
	step func(n int) events.Step
}{
	{"policy", func(n int) events.Step {
		return events.Step{Op: events.OpPolicy, Policy: events.Settings{"k": events.Setting(strconv.Itoa(2 + n%2))}}
	}},
	{"add", func(n int) events.Step {
		step := stepOn(events.OpAdd, n, 0)
		step.Request = &events.Request{ID: step.Service, From: step.Lightpaths[0].Route[0], To: step.Lightpaths[0].Route[1], Slices: 1}
		return step
	}},
	{"move", func(n int) events.Step { return stepOn(events.OpMove, n, 1) }},
	{"release", func(n int) events.Step { return stepOn(events.OpRelease, n, 0) }},
	{"light", func(n int) events.Step { return stepOn(events.OpLight, n, 0) }},
	{"remove", func(n int) events.Step { return stepOn(events.OpRemove, n, 0) }},
}

const chainLinks = 1000

func stepOn(op string, n, shift int) events.Step {
	route := []string{strconv.Itoa(n % chainLinks), strconv.Itoa(n%chainLinks + 1)}
	return events.Step{Op: op, Service: fmt.Sprint("s", n), Lightpaths: []events.Lightpath{{Route: route, FirstSlice: n/chainLinks*2 + shift, Slices: 1}}}
}

func onChain(t testing.TB) *kernel.Runner {
	var chain events.Network
	for i := range chainLinks {
		chain.Links = append(chain.Links, events.Link{A: strconv.Itoa(i), B: strconv.Itoa(i + 1), KM: 10})
	}
	r := &kernel.Runner{State: state.New()}
	_, err := r.Do(epoch, "test", &events.ImportTopology{Network: chain})
	twintest.Must(t, err)
	return r
}

func enact(t testing.TB, r *kernel.Runner, steps int, step func(int) events.Step) {
	plan := events.SubmitPlan{Planner: "long"}
	for n := range steps {
		plan.Steps = append(plan.Steps, step(n))
	}
	_, err := r.Enact(epoch, "test", plan)
	twintest.Must(t, err)
}

func TestAStepThatSetsPolicyCostsLittleOnALargeNetwork(t *testing.T) {
	const steps = 1000
	r := onChain(t)
	if each := testing.AllocsPerRun(1, func() { enact(t, r, steps, longPlans[0].step) }) / steps; each > 30 {
		t.Errorf("a step allocates %.0f times", each)
	}
}

// BenchmarkLongPlan reports the time of a step, which should not grow with the plan.
func BenchmarkLongPlan(b *testing.B) {
	for _, steps := range []int{10_000, 100_000} {
		b.Run(strconv.Itoa(steps), func(b *testing.B) {
			for b.Loop() {
				r := onChain(b)
				for _, kind := range longPlans {
					before := b.Elapsed()
					enact(b, r, steps, kind.step)
					b.ReportMetric(float64((b.Elapsed()-before).Microseconds())/float64(steps), "µs/"+kind.name)
				}
			}
		})
	}
}
