package broker

import (
	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// Domain is an operator's controller as the broker knows it. The numbers are those of the messages
// in the paper's Fig. 3. An error that is a refusal is the domain's answer; any other is silence.
type Domain interface {
	// Advertise returns what has changed since a revision; zero asks for everything (1 to 3).
	Advertise(since uint64) (*Advert, error)
	// Connect returns the abstract links from one of a request's ends to the domain's borders (6 and 7).
	Connect(end string) ([]Link, error)
	// Test returns one of the slots on offer that defragmentation can free (10 and 11).
	Test(*Test) (first int, err error)
	// Prepare readies the domain's part of a path, and returns the key that commits it. Nothing is
	// held until then (14 and 15).
	Prepare(*Segment) (key string, err error)
}

// Advert is all that a domain tells of itself.
type Advert struct {
	Revision uint64 `json:"revision"`
	// Whole is false where only spectrum has changed. Links then has those whose spectrum did, and
	// Borders is empty.
	Whole   bool     `json:"whole"`
	Borders []string `json:"borders,omitempty"`
	// Links has the inter-domain links that are up, and the abstract links between borders.
	Links []Link `json:"links,omitempty"`
	// DefragCost is the paper's k_e, and zero for a domain that does not offer defragmentation.
	DefragCost int64 `json:"defrag_cost,omitempty"`
	// Converters counts those that are free.
	Converters    int   `json:"converters,omitempty"`
	ConverterCost int64 `json:"converter_cost,omitempty"`
}

// Name says which link is meant.
type Name struct {
	// A lies in the domain that advertises the link.
	A string `json:"a"`
	B string `json:"b"`
	// ID is that of an inter-domain link. An abstract link has none, and is told from the others
	// between the same ends by Choice.
	ID     string `json:"id,omitempty"`
	Choice int    `json:"choice,omitempty"`
}

// Link is an inter-domain link, or an abstract link that stands for a route inside a domain.
type Link struct {
	Name
	// Place is its index in a whole advert.
	Place int     `json:"place"`
	KM    float64 `json:"km"`
	// Cost is the paper's c_e.
	Cost int64 `json:"cost"`
	// Noise is the inverse of its linear GSNR under full load, where reach goes by GSNR.
	Noise float64 `json:"noise,omitempty"`
	// Free is the spectrum from A to B, and FreeBack that from B to A.
	Free     spectrum.Set `json:"free"`
	FreeBack spectrum.Set `json:"free_back"`
}

// Way is a link in the direction in which a path takes it.
type Way struct {
	Name
	// Back is set where the path goes from B to A.
	Back bool `json:"back,omitempty"`
}

// Ends returns the nodes at which the path enters and leaves the link.
func (w Way) Ends() (from, to string) {
	if w.Back {
		return w.B, w.A
	}
	return w.A, w.B
}

// Test asks whether defragmentation can free a slot on an abstract link.
type Test struct {
	Way
	OneWay bool `json:"one_way,omitempty"`
	Width  int  `json:"width"`
	// Starts has the first slices of the slots that would do equally well.
	Starts spectrum.Set `json:"starts"`
}

// Leg is a link of a path, with its slot.
type Leg struct {
	Way
	// Domain is the one in which the leg starts.
	Domain string `json:"domain"`
	First  int    `json:"first_slice"`
	// Defrag is set where the slot must be freed first.
	Defrag bool `json:"defrag,omitempty"`
	// Converted is set where one of Domain's converters moves the signal to this slot as the leg starts.
	Converted bool `json:"converted,omitempty"`
}

// Segment is one domain's part of a path.
type Segment struct {
	OneWay bool `json:"one_way,omitempty"`
	Width  int  `json:"width"`
	// In and Out are inter-domain links, and are nil in the first and the last domain. Through is nil
	// where the path touches only one of the domain's nodes.
	In      *Leg `json:"in,omitempty"`
	Through *Leg `json:"through,omitempty"`
	Out     *Leg `json:"out,omitempty"`
}

// Converters counts those that the segment takes.
func (s *Segment) Converters() (count int) {
	for _, leg := range [...]*Leg{s.Through, s.Out} {
		if leg != nil && leg.Converted {
			count++
		}
	}
	return count
}

// End is where a request starts or ends.
type End struct{ Node, Domain string }

// Format is a way to carry a request. A limit that is zero is none.
type Format struct {
	Mode     string
	Width    int
	ReachKM  float64
	MaxNoise float64
}

// Order is a request as the broker gets it (5).
type Order struct {
	From, To End
	OneWay   bool
	// Formats has the narrowest first.
	Formats []Format
	// Slices is the size of the grid.
	Slices int
	// FirstSlice, if set, is the only slot that will do.
	FirstSlice *int
	// K is how many sequences of borders are candidates.
	K int
	// Retests is false for the paper's way: one proposal is tested, on its own slot only.
	Retests bool
	Fit     spectrum.Fit
	Seed    uint32
}

// Result is how a negotiation has ended.
type Result struct {
	// Reason is empty if every domain on the path has prepared its segment.
	Reason events.Reason
	Detail string
	Format Format
	Legs   []Leg
	// Keys has one for each domain on the path.
	Keys map[string]string
	// Notes tells each step. Like Detail, it names borders and domains, and not even the request's ends.
	Notes []string
}
