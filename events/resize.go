package events

import (
	"cmp"
	"fmt"

	"flextwin/internal/words"
)

// ResizeService asks for another size, in the unit in which the service was asked for.
type ResizeService struct {
	ID     string  `json:"id"`
	Gbps   float64 `json:"gbps,omitempty"`
	Slices int     `json:"slices,omitempty"`
}

// ServiceResized changes a service's terms. It takes and frees no spectrum: LightpathMoved does.
type ServiceResized struct{ ResizeService }

// ResizeRefused is a resize that found no room, or no service.
type ResizeRefused struct {
	ResizeService
	Reason Reason `json:"reason"`
	Detail string `json:"detail"`
}

// CommandType returns "service.resize".
func (*ResizeService) CommandType() string { return "service.resize" }

// EventType returns "service.resized".
func (*ServiceResized) EventType() string { return "service.resized" }

// EventType returns "resize.refused".
func (*ResizeRefused) EventType() string { return "resize.refused" }

// Validate implements [Command].
func (c *ResizeService) Validate() error {
	return cmp.Or(CheckName("id", c.ID), checkSize(c.Gbps, c.Slices))
}

func (e *ServiceResized) summary() string {
	return e.ID + " resized to " + words.SizeText(e.Gbps, e.Slices)
}

func (e *ResizeRefused) summary() string {
	return fmt.Sprintf("%s not resized to %s: %s", e.ID, words.SizeText(e.Gbps, e.Slices), e.Detail)
}
