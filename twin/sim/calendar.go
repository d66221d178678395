package sim

import (
	"math/bits"

	"flextwin/internal/twin/state"
)

// calendar is a queue of departures after Brown 1988: a ring of days, each about as long as the
// gap between arrivals. Those that fall between two arrivals may go in any order, so a day is an
// unsorted list, and the cost of a departure does not grow with the load.
type calendar struct {
	shift   uint    // a day has 1<<shift microseconds
	days    []int32 // the first entry of each; 0 ends a list
	today   int64
	entries []departure
	unused  int32
	taken   []departure
}

type departure struct {
	at      micros
	service *state.Service
	next    int32
	// regenerators counts those of its transponders, and of the hop before, that pass the signal on.
	regenerators int32
}

func newCalendar(gap, holding float64) calendar {
	shift := uint(bits.Len64(uint64(gap)))
	// Few services outlast a year of four holding times. Those that do are passed over until due.
	days := 1 << min(bits.Len64(uint64(4*holding)>>shift), 20)
	return calendar{shift: shift, days: make([]int32, days), entries: make([]departure, 1)}
}

func (c *calendar) day(n int64) *int32 { return &c.days[n&int64(len(c.days)-1)] }

func (c *calendar) add(at micros, service *state.Service, regenerators int32) {
	i := c.unused
	if i == 0 {
		i, c.entries = int32(len(c.entries)), append(c.entries, departure{})
	}
	first := c.day(at >> (c.shift & 63))
	c.unused = c.entries[i].next
	c.entries[i], *first = departure{at, service, *first, regenerators}, i
}

// due takes out the departures whose time is up by now. They are valid until the next call.
func (c *calendar) due(now micros) []departure {
	c.taken = c.taken[:0]
	today := now >> (c.shift & 63)
	for day := c.today; day <= today; day++ {
		for link := c.day(day); *link != 0; {
			i := *link
			e := &c.entries[i]
			if e.at > now {
				link = &e.next
				continue
			}
			c.taken = append(c.taken, *e)
			*link, e.next, c.unused = e.next, c.unused, i
		}
	}
	c.today = today
	return c.taken
}
