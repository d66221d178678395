package networkfile

import (
	"cmp"
	"math"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

func isFlexNetSim(in *input.File) bool { return firstEdge(in).Find("src") != nil }

// readFlexNetSim reads the networks of Flex Net Sim (Falcón et al. 2021), whose links are fibres.
func readFlexNetSim(in *input.File, d *draft) error {
	root := in.Root()
	d.setTitle(root.Find("name", "alias").Text())
	links := root.Find("links", "edges").Items()
	if err := addGraph(d, root.Find("nodes").Items(), links, true); err != nil {
		return err
	}
	var several []string
	for i, link := range links {
		slots, only := firstSlots(link)
		n, err := slots.Number()
		switch {
		case err != nil:
			return err
		case n == nil:
			continue
		case *n < 1 || *n > events.MaxSlices || *n != math.Trunc(*n):
			return text.Faultf(slots.Line(), "slots is %v; it must be a whole number from 1 to %d", *n, events.MaxSlices)
		case !only:
			several = append(several, d.links[i].A+" to "+d.links[i].B)
		}
		d.links[i].Slices, d.head.Grid.Slices = int(*n), max(d.head.Grid.Slices, int(*n))
	}
	for i := range d.links {
		if d.links[i].Slices == d.head.Grid.Slices {
			d.links[i].Slices = 0
		}
	}
	d.warn("several bands, cores or modes on", "fibre", several, "took the slots of the C band, or else of the first")
	return nil
}

// firstSlots descends through a link's fibres, bands, cores and modes to one count of slots.
func firstSlots(link *document.Node) (slots *document.Node, only bool) {
	slots, only = link.Find("slots", "fibers"), true
	for slots.IsMapping() || slots.IsList() {
		parts := slots.Entries()
		if slots.IsList() {
			parts = slots.Items()
		}
		if own := slots.Find("slots"); own != nil {
			slots = own
		} else if len(parts) > 0 {
			slots, only = cmp.Or(slots.Find("c"), parts[0]), only && len(parts) == 1
		} else {
			return nil, true
		}
	}
	return slots, only
}
