package events

import (
	"cmp"
	"fmt"

	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// The kinds of virtual network.
const (
	// Transparent has the same slot on all its links.
	Transparent = "transparent"
	Opaque      = "opaque"
)

const maxVirtualLinks = limits.VirtualLinks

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

// TotalGbps adds up the rates of the links that were asked for in Gb/s.
func (v *VirtualNetwork) TotalGbps() (sum float64) {
	for _, l := range v.Links {
		sum += l.Gbps
	}
	return sum
}

// VirtualRequest is the request for a virtual network as files and batches have it.
type VirtualRequest struct {
	ID string `json:"id,omitempty"`
	VirtualNetwork
	Priority string   `json:"priority,omitempty"`
	Pinned   bool     `json:"pinned,omitempty"`
	Duration Duration `json:"duration,omitempty"`
	ExtraAttributes
}

// Request returns it as the request for a service.
func (v *VirtualRequest) Request() Request {
	r := Request{ID: v.ID, Virtual: new(v.VirtualNetwork), Duration: v.Duration}
	r.SetAttributes(v.Attributes())
	return r
}

// MaxBatch is the most virtual networks that are embedded together.
const MaxBatch = 100

// AddVirtualBatch asks for several virtual networks at once. Each is embedded whole or refused, in
// the order that embeds the most.
type AddVirtualBatch struct {
	Networks []VirtualRequest `json:"networks"`
}

// CommandType returns "vnet.batch".
func (*AddVirtualBatch) CommandType() string { return "vnet.batch" }

// Validate implements [Command].
func (c *AddVirtualBatch) Validate() error {
	if len(c.Networks) == 0 || len(c.Networks) > MaxBatch {
		return invalidField("networks", "a batch has from 1 to %d virtual networks, not %d", MaxBatch, len(c.Networks))
	}
	return each("networks", c.Networks, "id", func(v VirtualRequest) (string, error) {
		if v.ID == "" {
			return "", invalidField("id", "id is missing; each network of a batch needs one")
		}
		return v.ID, (&AddService{v.Request()}).Validate()
	})
}

// VirtualBatchDecided opens the events of a batch. The addition or the refusal of each network follows it.
type VirtualBatchDecided struct {
	// Networks is in the order in which they were asked for.
	Networks []VirtualVerdict `json:"networks"`
}

// VirtualVerdict is what became of one network of a batch.
type VirtualVerdict struct {
	ID string `json:"id"`
	// Status is ok or refused.
	Status     Status      `json:"status"`
	Reason     Reason      `json:"reason,omitempty"`
	Detail     string      `json:"detail,omitempty"`
	Lightpaths []Lightpath `json:"lightpaths"`
}

// EventType returns "vnet.batched".
func (*VirtualBatchDecided) EventType() string { return "vnet.batched" }

func (e *VirtualBatchDecided) summary() string {
	fit := 0
	for _, v := range e.Networks {
		if v.Status == StatusOK {
			fit++
		}
	}
	return fmt.Sprintf("a batch of %s, of which %d fit", words.Count(len(e.Networks), "virtual network"), fit)
}

// VirtualBatchResult answers AddVirtualBatch.
type VirtualBatchResult struct {
	Ack
	// Plan is the batch's first event.
	Plan int64 `json:"plan"`
	Tally
	Networks []VirtualVerdict `json:"networks"`
}
