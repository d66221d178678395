package pool

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

// settle makes the transitions that a pool owes, and returns them in words.
func settle(t *testing.T, p *Pool, n Need, now int64) string {
	t.Helper()
	var made []string
	for next, owed := p.Next(n, now); owed; next, owed = p.Next(n, now) {
		if err := p.Check(next, now); err != nil {
			t.Fatalf("%+v owes %+v: %v", *p, next, err)
		}
		p.Do(next, now, Wake{Time: 60 * time.Microsecond}.Ready(nil, 0, p, now, next.Count))
		made = append(made, fmt.Sprintf("%d %s>%s", next.Count, next.From, next.To))
	}
	return strings.Join(made, ", ")
}

func TestSection52(t *testing.T) {
	p := Pool{On: 5}
	for _, step := range []struct {
		what string
		now  int64
		need Need
		want string
	}{
		{"all stay on", 0, Need{1, true, AllOn}, ""},
		{"a reserve is set", 0, Need{0, false, 2}, "2 on>idle, 3 on>off"},
		{"low takes one that is off", 0, Need{1, false, 2}, "1 off>on"},
		{"high takes an idle one", 10, Need{2, true, 2}, "1 idle>on, 1 off>waking"},
		{"and the other", 20, Need{3, true, 2}, "1 idle>on, 1 off>waking"},
		{"a release idles, and the later wake-up stops", 30, Need{2, false, 2}, "1 on>idle, 1 waking>off"},
		{"the first is not ready yet", 69, Need{2, false, 2}, ""},
		{"now it is", 70, Need{2, false, 2}, "1 waking>idle"},
		{"a release with a full reserve goes off", 80, Need{1, false, 2}, "1 on>off"},
		{"the reserve grows", 80, Need{1, false, 9}, "2 off>waking"},
		{"and shrinks", 90, Need{1, false, 1}, "1 idle>off, 2 waking>off"},
		{"all come on", 90, Need{1, false, AllOn}, "3 off>on, 1 idle>on"},
	} {
		if got := settle(t, &p, step.need, step.now); got != step.want {
			t.Fatalf("%s: got %q, want %q", step.what, got, step.want)
		}
	}
}

func TestOneThatIsWakingIsForNoRequest(t *testing.T) {
	p := Pool{On: 1, Waking: []int64{60}}
	if high, low := p.Available(1, true), p.Available(1, false); high != 0 || low != 0 {
		t.Errorf("high can have %d, and low %d", high, low)
	}
}

func TestAsManyAreWakingAsTheReserveLacks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p, need := Pool{On: 8}, Need{}
	for now := int64(0); now < 200_000; now += random.Int64N(40) {
		need.High = random.IntN(2) == 0
		switch random.IntN(20) {
		case 0:
			need.Reserve = random.IntN(10)
		case 1:
			size := need.InUse + random.IntN(8)
			if p = p.Resized(size); p.Size() != size || p.On < need.InUse {
				t.Fatalf("%+v after a change to %d with %d in use", p, size, need.InUse)
			}
		default:
			need.InUse = min(max(need.InUse+random.IntN(5)-2, 0), p.Size())
		}
		size := p.Size()
		settle(t, &p, need, now)
		if p.Size() != size || p.On != need.InUse || p.Idle > need.Reserve || p.Off < 0 || len(p.Waking) != min(need.Reserve, size-p.On)-p.Idle {
			t.Fatalf("at %d, %+v for %+v", now, p, need)
		}
	}
}

func TestCheckRefuses(t *testing.T) {
	p := Pool{On: 1, Idle: 1, Off: 1, Waking: []int64{60}}
	for _, bad := range []Transition{{Off, Idle, 1}, {Idle, Waking, 1}, {On, On, 1}, {On, Off, 2}, {On, Off, 0}, {Waking, Idle, 1}} {
		if p.Check(bad, 59) == nil {
			t.Errorf("%+v passes", bad)
		}
	}
}

func TestDrawnWakeUpsAreExponential(t *testing.T) {
	const mean, draws = 1e6, 100_000
	var times []int64
	for now := range int64(draws / 2) {
		for number := range 2 {
			times = Wake{time.Second, true}.Ready(times, number, &Pool{}, now, 1)
			times[len(times)-1] -= now
		}
	}
	var product float64 // of two pools' draws at one instant
	for i := 0; i < draws; i += 2 {
		product += float64(times[i]) * float64(times[i+1]) / (mean * mean * draws / 2)
	}
	slices.Sort(times)
	for _, q := range []float64{0.1, 0.5, 0.9, 0.99} {
		if got, want := float64(times[int(q*draws)]), -mean*math.Log(1-q); math.Abs(got/want-1) > 0.03 {
			t.Errorf("quantile %v is %v, want %v", q, got, want)
		}
	}
	if math.Abs(product-1) > 0.03 {
		t.Errorf("two pools' draws are not independent: the mean of their product is %v", product)
	}
}
