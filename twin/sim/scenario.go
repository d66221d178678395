package sim

import (
	"cmp"
	"maps"
	"math"
	"time"

	"flextwin/events"
)

// Scenario is an experiment: every policy is tried at every load, Runs times. The JSON names
// are the keys of a scenario file, and a field that is nil takes that key's default.
type Scenario struct {
	Network  events.Network `json:"-"`
	Traffic  Traffic        `json:"traffic"`
	Failures *Failures      `json:"failures,omitempty"`
	// Transponders is nil for a network that is taken as it is.
	Transponders *Transponders `json:"transponders,omitempty"`
	// Policy is what all of Policies have in common, or the only policy if there are none.
	Policy   events.Settings   `json:"policy,omitempty"`
	Policies []events.Settings `json:"policies,omitempty"`
	// Routes, each a list of nodes, takes the place of the policy's candidates for the pairs that
	// it joins, in the order given. It is for reproducing a study that fixed its own.
	Routes [][]string `json:"-"`
	// Mapping has the routes behind the domains' abstract links. Without it they are the shortest.
	Mapping []events.DomainMapping `json:"-"`
	// TargetBlocking asks for the load at which each policy blocks this share of requests.
	TargetBlocking *float64 `json:"target_blocking,omitempty"`
	// Runs and Seed are 1 if they are nil.
	Runs *int    `json:"runs,omitempty"`
	Seed *uint64 `json:"seed,omitempty"`
}

// Traffic is a Poisson stream of requests with exponential holding times, or else a history.
type Traffic struct {
	// Erlangs lists the loads that are offered to the whole network.
	Erlangs []float64 `json:"erlangs,omitempty"`
	// Requests is how many a run counts, after Warmup that it does not.
	Requests *int64 `json:"requests,omitempty"`
	Warmup   *int64 `json:"warmup,omitempty"`
	// Holding is the mean holding time. One of HoldingCutoff or more is drawn again, so the true
	// load is then below the nominal one.
	Holding       *events.Duration `json:"holding,omitempty"`
	HoldingCutoff *events.Duration `json:"holding_cutoff,omitempty"`
	Size
	// Classes takes the place of Size.
	Classes   []Class `json:"classes,omitempty"`
	Direction string  `json:"direction,omitempty"`
	// HighPriority is the share of requests that have high priority.
	HighPriority float64 `json:"high_priority,omitempty"`
	// Protected is the share of requests that ask for a second, disjoint lightpath.
	Protected float64 `json:"protected,omitempty"`
	// Each of these makes a share of the requests one of its kind.
	Bookings  *BookingTraffic   `json:"bookings,omitempty"`
	Multicast *MulticastTraffic `json:"multicast,omitempty"`
	Chains    *ChainTraffic     `json:"chains,omitempty"`
	VNets     *VNetTraffic      `json:"vnets,omitempty"`
	// Matrix weighs ordered pairs of nodes. Without it all are equally likely.
	Matrix []Flow `json:"matrix,omitempty"`

	// History names the source of Rows, which take the place of all the above but Warmup.
	History string       `json:"history,omitempty"`
	Rows    []events.Row `json:"-"`
}

// Size says how large requests are, in just one of its ways. Each is drawn evenly.
type Size struct {
	Slices []int     `json:"slices,omitempty"`
	Gbps   []float64 `json:"gbps,omitempty"`
	// GbpsRange is the least and the greatest of a run of whole numbers.
	GbpsRange []int     `json:"gbps_range,omitempty"`
	GHz       []float64 `json:"ghz,omitempty"`
	// GuardGHz is added to each of GHz, in place of the grid's guard.
	GuardGHz *float64 `json:"guard_ghz,omitempty"`
}

// Class is a kind of request whose blocking is reported on its own.
type Class struct {
	Name string `json:"name"`
	// Weight is the class's share of arrivals, relative to the others'. It is 1 if it is nil.
	Weight *float64 `json:"weight,omitempty"`
	Size
	// Direction and Priority override what the traffic says.
	Direction string `json:"direction,omitempty"`
	Priority  string `json:"priority,omitempty"`
}

// Flow is one cell of a traffic matrix.
type Flow struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Weight is 1 if it is nil.
	Weight *float64 `json:"weight,omitempty"`
}

func valueOr[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}

// policies returns each policy to try, with the keys that all share.
func (sc *Scenario) policies() []events.Settings {
	all := make([]events.Settings, max(1, len(sc.Policies)))
	for i := range all {
		all[i] = sc.Transponders.settings()
		maps.Copy(all[i], sc.Policy)
		if len(sc.Policies) > 0 {
			maps.Copy(all[i], sc.Policies[i])
		}
	}
	return all
}

// label names the ith policy by what sets it apart.
func (sc *Scenario) label(i int) string {
	if len(sc.Policies) == 0 {
		return cmp.Or(sc.Policy.String(), "default")
	}
	return cmp.Or(sc.Policies[i].String(), sc.Policy.String(), "default")
}

func (t *Traffic) isHistory() bool { return t.History != "" || len(t.Rows) > 0 }

func (t *Traffic) holding() micros { return toMicros(valueOr(t.Holding, events.Duration(time.Hour))) }

// span returns how many requests a run at some load leaves uncounted, and how many it counts.
func (t *Traffic) span(erlangs float64) (warmup, requests int64) {
	if !t.isHistory() {
		// Ten holding times bring an empty network within e⁻¹⁰ of its load.
		return valueOr(t.Warmup, max(1000, int64(math.Ceil(10*erlangs)))), valueOr(t.Requests, 100_000)
	}
	for i := range t.Rows {
		if t.Rows[i].Action == events.ActionAdd {
			requests++
		}
	}
	warmup = valueOr(t.Warmup, 0)
	return warmup, requests - warmup
}

// micros is virtual time. It has the log's resolution, so a run is the same when it is recorded.
type micros = int64

func toMicros(d events.Duration) micros { return time.Duration(d).Microseconds() }
