package sim

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Each source of chance has a stream of its own, so that turning one on leaves the others' draws
// as they were.
const (
	arrivalStream byte = iota
	failureStream
	protectionStream
	kindStream
)

// stream returns a generator that depends on nothing but its arguments. ChaCha8 spreads them
// over PCG's state, so that neighbouring seeds and runs have nothing in common.
func stream(seed uint64, run int, source byte) *rand.PCG {
	key := binary.LittleEndian.AppendUint64(nil, seed)
	key = binary.LittleEndian.AppendUint64(key, uint64(run))
	var padded [32]byte
	copy(padded[:], append(key, source))
	spread := rand.NewChaCha8(padded)
	return rand.NewPCG(spread.Uint64(), spread.Uint64())
}

// offer is what the statistics need to know of a request.
type offer struct {
	class     int
	high      bool
	bandwidth float64
}

// arrival is a request in numbers.
type arrival struct {
	offer
	demand  state.Demand
	at, end micros
	// seed decides a random fit. It is never zero, which in a request means that it has none.
	seed uint32
}

// arrivals draws a Poisson stream. It never sees what becomes of a request, so every policy
// meets the same ones.
type arrivals struct {
	*mix
	bits                 *rand.PCG
	random               *rand.Rand
	gap, holding, cutoff float64
	now                  micros
}

func newArrivals(t *Traffic, m *mix, erlangs float64, bits *rand.PCG) *arrivals {
	holding := float64(t.holding())
	s := &arrivals{mix: m, bits: bits, random: rand.New(bits), gap: holding / erlangs, holding: holding, cutoff: math.Inf(1)}
	if t.HoldingCutoff != nil {
		s.cutoff = float64(toMicros(*t.HoldingCutoff))
	}
	return s
}

func (s *arrivals) next(a *arrival) {
	s.now += round(s.random.ExpFloat64() * s.gap)
	holding := s.random.ExpFloat64() * s.holding
	for holding >= s.cutoff {
		holding = s.random.ExpFloat64() * s.holding
	}
	a.at, a.end = s.now, s.now+max(1, round(holding))

	if random := s.bits.Uint64(); s.pairs != nil {
		pair := s.pairs[s.byPair.draw(random)]
		a.demand.From, a.demand.To = pair[0], pair[1]
	} else {
		from, rest := bits.Mul64(random, s.nodes)
		to, _ := bits.Mul64(rest, s.nodes-1)
		if to >= from {
			to++
		}
		a.demand.From, a.demand.To = topology.Node(from), topology.Node(to)
	}

	k := &s.kinds[s.byKind.draw(s.bits.Uint64())]
	a.class, a.bandwidth = k.class, k.bandwidth
	a.demand.Slices, a.demand.Gbps, a.demand.OneWay = k.slices, k.gbps, k.oneWay
	if k.more > 0 {
		a.demand.Gbps += float64(s.random.Uint64N(k.more + 1))
		a.bandwidth = a.demand.Gbps
	}
	random := s.bits.Uint64()
	a.high, a.seed = random>>32 < k.highBelow, max(1, uint32(random))
}

// round converts first, which keeps a processor from fusing the sum with the caller's product
// and so from rounding in a way of its own.
func round(t float64) micros { return micros(float64(t) + 0.5) }
