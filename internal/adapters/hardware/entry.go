package hardware

import (
	"cmp"
	"fmt"

	"flextwin/events"
	"flextwin/internal/words"
)

// The kinds of entry.
const (
	CrossConnect = "cross-connect" // a ROADM passes a slot from one port to another
	Carrier      = "carrier"       // a transponder sends or receives in a slot
)

// Entry is a row of a node's table. It has no key: two entries are the same if all fields are.
type Entry struct {
	Kind      string `json:"kind"`
	Node      string `json:"node"`
	Lightpath string `json:"lightpath"`
	// In and Out are link ids. In is empty where the lightpath starts, and Out where it ends.
	In         string `json:"in,omitempty"`
	Out        string `json:"out,omitempty"`
	FirstSlice int    `json:"first_slice"`
	Slices     int    `json:"slices"`
	// Mode is a carrier's modulation format.
	Mode string `json:"mode,omitempty"`
	// OneWay is set unless light also goes from Out to In.
	OneWay bool `json:"one_way,omitempty"`
	// Tree is set on a light-tree's entries. Its cross-connects may share their In, and the carrier
	// at its root sends into every one of them that starts there.
	Tree bool `json:"tree,omitempty"`
	// Shared is set on a carrier that is one more flow of a transponder which its service has already.
	Shared bool `json:"shared,omitempty"`
}

// Entries returns what a lightpath needs: a cross-connect into each link, and a cross-connect and a
// carrier at each end.
func Entries(lp *events.Lightpath) (crossConnects, carriers []Entry) {
	ends, isTree := lp.Ends(), len(lp.Links) > 0
	crossConnects, carriers = make([]Entry, 0, len(lp.LinkIDs)+len(ends)-1), make([]Entry, 0, len(ends))
	add := func(node, out string, isEnd bool) {
		e := Entry{
			Kind: CrossConnect, Node: node, Lightpath: lp.ID, Out: out, FirstSlice: lp.FirstSlice, Slices: lp.Slices,
			OneWay: lp.Direction == events.OneWay || isTree, Tree: isTree,
		}
		for i, link := range lp.LinkIDs {
			if _, to := lp.Hop(i); to == node {
				e.In = link
			}
		}
		crossConnects = append(crossConnects, e)
		if isEnd {
			e.Kind, e.Mode, e.Shared = Carrier, lp.Mode, lp.Shared
			carriers = append(carriers, e)
		}
	}
	for i, link := range lp.LinkIDs {
		from, _ := lp.Hop(i)
		add(from, link, i == 0)
	}
	for _, node := range ends[1:] {
		add(node, "", true)
	}
	return crossConnects, carriers
}

// Port returns the link of a carrier.
func (e Entry) Port() string { return cmp.Or(e.In, e.Out) }

// Ports returns the way that the light takes: "A-B ↔ drop".
func (e Entry) Ports() string {
	arrow := " ↔ "
	if e.OneWay {
		arrow = " → "
	}
	return cmp.Or(e.In, "add") + arrow + cmp.Or(e.Out, "drop")
}

func (e Entry) String() string {
	return fmt.Sprintf("%s of %s (%s, %s)", e.Kind, e.Lightpath, e.Ports(), words.SlotText(e.FirstSlice, e.Slices))
}

// Compare orders entries by node, then by slot.
func (e Entry) Compare(o Entry) int {
	return cmp.Or(cmp.Compare(e.Node, o.Node), e.FirstSlice-o.FirstSlice, cmp.Compare(e.Lightpath, o.Lightpath),
		cmp.Compare(e.Kind, o.Kind), cmp.Compare(e.In, o.In), cmp.Compare(e.Out, o.Out), e.Slices-o.Slices)
}
