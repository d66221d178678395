package spectrum

import (
	"slices"

	"flextwin/internal/twin/cow"
)

// plane has one bit for each slice of each fibre. That of a small network is one array, which is the quickest to
// search and is soon copied. That of a large one is in pages that are copied on write, so that a trial
// costs what it touches.
type plane struct {
	words, fibres int // words is for one fibre
	flat          []uint64
	pages         []*page
	owner         *cow.Owner
}

type page struct {
	owner *cow.Owner
	bits  []uint64
}

const (
	// A plane is flat up to either of these sizes.
	flatFibres, flatWords = 128, 4096
	pageBits              = 3
	fibresPerPage         = 1 << pageBits
)

func newPlane(fibres, words int) plane {
	p := plane{words: words, fibres: fibres}
	if fibres <= flatFibres || fibres*words <= flatWords {
		p.flat = make([]uint64, fibres*words)
		return p
	}
	zeros := &page{bits: make([]uint64, fibresPerPage*words)}
	p.pages, p.owner = slices.Repeat([]*page{zeros}, (fibres+fibresPerPage-1)/fibresPerPage), new(cow.Owner)
	return p
}

func (p *plane) clone() plane {
	c := *p
	c.flat = slices.Clone(p.flat)
	if p.pages != nil {
		p.owner.Revoke()
	}
	return c
}

// row returns a fibre's words, for reading.
func (p *plane) row(f Fibre) []uint64 {
	if p.pages == nil {
		return p.flat[int(f)*p.words:][:p.words]
	}
	return p.pages[f>>pageBits].bits[int(f&(fibresPerPage-1))*p.words:][:p.words]
}

// edit is row for writing.
func (p *plane) edit(f Fibre) []uint64 {
	if p.pages != nil {
		if p.owner.IsRevoked() {
			p.pages, p.owner = slices.Clone(p.pages), new(cow.Owner)
		}
		if shared := p.pages[f>>pageBits]; shared.owner != p.owner {
			p.pages[f>>pageBits] = &page{p.owner, slices.Clone(shared.bits)}
		}
	}
	return p.row(f)
}

// common returns the bits of word w that are set on every fibre.
func (p *plane) common(fibres []Fibre, w int) uint64 {
	if p.pages == nil {
		return p.commonIfFlat(fibres, w)
	}
	word := ^uint64(0)
	for _, f := range fibres {
		word &= p.pages[f>>pageBits].bits[int(f&(fibresPerPage-1))*p.words+w]
	}
	return word
}

// commonIfFlat is small enough to be inlined into the simulator's inner loop.
func (p *plane) commonIfFlat(fibres []Fibre, w int) uint64 {
	word := ^uint64(0)
	for _, f := range fibres {
		word &= p.flat[int(f)*p.words+w]
	}
	return word
}
