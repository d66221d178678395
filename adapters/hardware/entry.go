package hardware

import (
	"cmp"
	"fmt"
	"strings"

	"flextwin/events"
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
}

// Entries returns what a lightpath needs: a cross-connect at each node, and a carrier at each end.
func Entries(lp *events.Lightpath) (crossConnects, carriers []Entry) {
	crossConnects, carriers = make([]Entry, len(lp.Route)), make([]Entry, 0, 2)
	for i, node := range lp.Route {
		e := Entry{
			Kind: CrossConnect, Node: node, Lightpath: lp.ID, FirstSlice: lp.FirstSlice, Slices: lp.Slices,
			OneWay: lp.Direction == events.OneWay,
		}
		if i > 0 {
			e.In = lp.LinkIDs[i-1]
		}
		if i < len(lp.LinkIDs) {
			e.Out = lp.LinkIDs[i]
		}
		if crossConnects[i] = e; e.In == "" || e.Out == "" {
			e.Kind, e.Mode = Carrier, lp.Mode
			carriers = append(carriers, e)
		}
	}
	return crossConnects, carriers
}

// ServiceOf returns the service of a lightpath: its id up to the last slash.
func ServiceOf(lightpath string) string {
	if i := strings.LastIndexByte(lightpath, '/'); i >= 0 {
		return lightpath[:i]
	}
	return lightpath
}

// Ports returns the way that the light takes: "A-B ↔ drop".
func (e Entry) Ports() string {
	arrow := " ↔ "
	if e.OneWay {
		arrow = " → "
	}
	return cmp.Or(e.In, "add") + arrow + cmp.Or(e.Out, "drop")
}

func (e Entry) String() string {
	return fmt.Sprintf("%s of %s (%s, %s)", e.Kind, e.Lightpath, e.Ports(), events.SlotText(e.FirstSlice, e.Slices))
}

// Compare orders entries by node, then by slot.
func (e Entry) Compare(o Entry) int {
	return cmp.Or(cmp.Compare(e.Node, o.Node), e.FirstSlice-o.FirstSlice, cmp.Compare(e.Lightpath, o.Lightpath),
		cmp.Compare(e.Kind, o.Kind), cmp.Compare(e.In, o.In), cmp.Compare(e.Out, o.Out), e.Slices-o.Slices)
}
