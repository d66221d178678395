package events

import "cmp"

// The kinds of virtual network.
const (
	// Transparent has the same slot on all its links.
	Transparent = "transparent"
	Opaque      = "opaque"
)

const maxVirtualLinks = 256

// VirtualNetwork is a set of lightpaths that are lit together or not at all.
type VirtualNetwork struct {
	Kind  string        `json:"kind"`
	Links []VirtualLink `json:"links"`
}

// VirtualLink is one lightpath of a virtual network. It gives either Gbps or Slices.
type VirtualLink struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	Gbps   float64 `json:"gbps,omitempty"`
	Slices int     `json:"slices,omitempty"`
}

func (v *VirtualNetwork) validate() error {
	if v.Kind != Transparent && v.Kind != Opaque {
		return invalidField("kind", "kind is %.80q; use transparent or opaque", v.Kind)
	}
	if len(v.Links) == 0 || len(v.Links) > maxVirtualLinks {
		return invalidField("links", "a virtual network has from 1 to %d links, not %d", maxVirtualLinks, len(v.Links))
	}
	return each("links", v.Links, "", func(l VirtualLink) (string, error) {
		return "", cmp.Or(checkEnds(l.From, l.To), checkSize(l.Gbps, l.Slices))
	})
}
