package projections

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/schedule"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// The state keeps bookings as intervals. The matrices of Wang et al. 2017 are cut from them here, at
// whatever resolution is asked for.

const (
	maxCells = 2_000_000
	// longestStep keeps a step within what a Duration holds.
	longestStep = 36_500 * 24 * time.Hour
)

// Board is the time axis of a matrix: so many steps of equal length.
type Board struct {
	Seq   int64           `json:"seq"`
	Since time.Time       `json:"since"`
	Until time.Time       `json:"until"`
	Step  events.Duration `json:"step"`
	Steps int             `json:"steps"`
}

// BoardQuery chooses a Board. Without Since it starts now, and without Until it ends with the last
// booking. Without Step it has at most Steps round ones.
type BoardQuery struct {
	Now, Since, Until time.Time
	Step              time.Duration
	Steps             int
}

var roundSteps = []time.Duration{
	time.Second, 5 * time.Second, 15 * time.Second, time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, 24 * time.Hour,
}

func (q BoardQuery) board(s *state.Reader, rows int) (Board, error) {
	from, until := cmp.Or(q.Since, q.Now), q.Until
	if until.IsZero() {
		until = from.Add(24 * time.Hour)
		if s.Calendar().Horizon() > from.UnixMicro() {
			until = state.Instant(s.Calendar().Horizon())
		}
	}
	span, step := until.UnixMicro()-from.UnixMicro(), q.Step.Microseconds()
	if step == 0 {
		least, day := (span-1)/int64(q.Steps)+1, 24*time.Hour.Microseconds()
		step = min((least+day-1)/day*day, longestStep.Microseconds())
		if i := slices.IndexFunc(roundSteps, func(d time.Duration) bool { return d.Microseconds() >= least }); i >= 0 {
			step = roundSteps[i].Microseconds()
		}
	}
	switch {
	case span <= 0:
		return Board{}, events.Invalidf("until, %s, is not after since, %s", words.TimeText(until), words.TimeText(from))
	case from.Before(s.Time) && !q.Since.IsZero():
		return Board{}, events.Invalidf("since is before %s, the last event; to look back, also give that time as at", words.TimeText(s.Time))
	case step <= 0 || (span-1)/step >= maxCells/int64(max(rows, 1)):
		return Board{}, events.Invalidf("a step of %s does not give from 1 to %d cells; take a longer step, or a shorter period", q.Step, maxCells)
	}
	steps := (span-1)/step + 1
	return Board{s.Seq, from, state.Instant(from.UnixMicro() + steps*step), events.Duration(step) * 1000, int(steps)}, nil
}

func (b *Board) period() state.Interval {
	return state.Interval{From: b.Since.UnixMicro(), To: b.Until.UnixMicro()}
}

// touched returns the range of steps that [from, to) reaches into.
func (b *Board) touched(from, to state.Micros) (first, end int) {
	period, step := b.period(), state.Span(b.Step)
	return int((max(from, period.From) - period.From) / step), int((min(to, period.To) - period.From + step - 1) / step)
}

// LinkMatrix is the slice × time matrix of a link (eq. 1).
type LinkMatrix struct {
	Board
	events.LinkRef
	Slices int `json:"slices"`
	// Holds is exact, whatever the step.
	Holds []TimedSlot `json:"holds"`
	// Cells has, by slice and then by step, the service that holds the slice at some time in the step, or
	// "". Of several it has the first.
	Cells [][]string `json:"cells"`
}

// TimedSlot is a slot that is held for an interval, lead time included. One that is held already has no
// Since, and one that is held for good has no Until.
type TimedSlot struct {
	Service    string    `json:"service"`
	Status     string    `json:"status"`
	FirstSlice int       `json:"first_slice"`
	Slices     int       `json:"slices"`
	Since      time.Time `json:"since,omitzero"`
	Until      time.Time `json:"until,omitzero"`
	// Toward is the node that a one-way slot leads to.
	Toward string `json:"toward,omitempty"`
}

// Matrix returns that of one link.
func Matrix(s *state.Reader, l topology.Link, q BoardQuery) (*LinkMatrix, error) {
	board, err := q.board(s, s.Graph.Slices(l))
	if err != nil {
		return nil, err
	}
	m := &LinkMatrix{Board: board, LinkRef: s.Graph.Ref(l), Slices: s.Graph.Slices(l), Holds: []TimedSlot{}}
	for range m.Slices {
		m.Cells = append(m.Cells, make([]string, m.Steps))
	}
	holds := s.Timeline().OnLink(nil, l, m.period().From, m.period().To)
	slices.SortFunc(holds, func(a, b state.Hold) int {
		return cmp.Or(cmp.Compare(a.From, b.From), a.Slot.First-b.Slot.First, cmp.Compare(a.Owner(), b.Owner()))
	})
	for _, h := range holds {
		slot := TimedSlot{Service: h.Owner(), Status: events.Scheduled, FirstSlice: h.Slot.First, Slices: h.Slot.Width}
		if h.Service != nil {
			slot.Status, slot.Until = h.Service.Status(), h.Service.End
		} else {
			slot.Since, slot.Until = state.Instant(h.From), state.Instant(h.To)
		}
		slot.Toward = map[[2]bool]string{{true, false}: m.B, {false, true}: m.A}[h.Fibres]
		m.Holds = append(m.Holds, slot)
		first, end := m.touched(h.From, h.To)
		for _, row := range m.Cells[h.Slot.First:h.Slot.End()] {
			for step := first; step < end; step++ {
				row[step] = cmp.Or(row[step], slot.Service)
			}
		}
	}
	return m, nil
}

// LoadBoard is the link × time load (eq. 2), and the heavy blocks (eq. 3).
type LoadBoard struct {
	Board
	// HeavyLoad is the policy's.
	HeavyLoad float64      `json:"heavy_load"`
	Links     []LinkLoad   `json:"links"`
	Heavy     []HeavyBlock `json:"heavy"`
}

// LinkLoad has, for each step, the greatest share of slices that is held on either fibre at any time in it.
type LinkLoad struct {
	events.LinkRef
	Load []float64 `json:"load"`
}

// HeavyBlock is a time in which a link's load is above HeavyLoad, with the bookings that lie in it.
type HeavyBlock struct {
	Link     string    `json:"link"`
	Since    time.Time `json:"since"`
	Until    time.Time `json:"until"`
	Bookings []string  `json:"bookings"`
}

// Loads returns the board of all links.
func Loads(s *state.Reader, q BoardQuery) (*LoadBoard, error) {
	board, err := q.board(s, len(s.Graph.Links))
	if err != nil {
		return nil, err
	}
	b := &LoadBoard{Board: board, HeavyLoad: s.Policy.Bookings.HeavyLoad, Links: []LinkLoad{}, Heavy: []HeavyBlock{}}
	timeline, period := s.Timeline(), board.period()
	for l := range topology.Link(len(s.Graph.Links)) {
		holds := timeline.OnLink(nil, l, period.From, period.To)
		b.Links = append(b.Links, LinkLoad{s.Graph.Ref(l), b.peaks(holds, s.Graph.Slices(l))})
		for _, heavy := range schedule.Heavy(s, l, holds, period) {
			block := HeavyBlock{s.Graph.Links[l].ID, state.Instant(heavy.From), state.Instant(heavy.To), []string{}}
			for _, h := range timeline.OnLink(nil, l, heavy.From, heavy.To) {
				if h.Booking != nil {
					block.Bookings = append(block.Bookings, h.Owner())
				}
			}
			b.Heavy = append(b.Heavy, block)
		}
	}
	return b, nil
}

func (b *Board) peaks(holds []state.Hold, capacity int) []float64 {
	peaks := make([]float64, b.Steps)
	for side := range 2 {
		for during, held := range state.Levels(len(holds), func(i int) (state.Interval, int) { return holds[i].On(side) }) {
			for step, end := b.touched(during.From, during.To); step < end; step++ {
				peaks[step] = max(peaks[step], float64(held)/float64(capacity))
			}
		}
	}
	return peaks
}
