package events

// Attributes is what a service carries beside its ends, its size, its place and its times. Every kind of
// service has them, and they are copied as one value.
type Attributes struct {
	Priority string `json:"priority,omitempty"`
	Pinned   bool   `json:"pinned,omitempty"`
	ExtraAttributes
}

// ExtraAttributes is where every attribute but Priority and Pinned is declared. Each type that describes
// a service embeds it. Those types declare Priority and Pinned themselves, since a literal such as
// Request{Pinned: true} cannot name an embedded field.
//
// A field here is left out of JSON when it is empty, so that stored hashes and digests stay valid.
// Copies share maps and slices: replace one, and never change it in place.
type ExtraAttributes struct{}

func (a Attributes) validate() error {
	if a.Priority != "" && a.Priority != Low && a.Priority != High {
		return invalidField("priority", "priority is %.80q; use high or low", a.Priority)
	}
	return nil
}

// Attributes returns the request's attributes as one value.
func (r *Request) Attributes() Attributes { return Attributes{r.Priority, r.Pinned, r.ExtraAttributes} }

// SetAttributes replaces all of the request's attributes.
func (r *Request) SetAttributes(a Attributes) {
	r.Priority, r.Pinned, r.ExtraAttributes = a.Priority, a.Pinned, a.ExtraAttributes
}

// Attributes returns the channel's attributes as one value.
func (c *Channel) Attributes() Attributes { return Attributes{c.Priority, c.Pinned, c.ExtraAttributes} }

// SetAttributes replaces all of the channel's attributes.
func (c *Channel) SetAttributes(a Attributes) {
	c.Priority, c.Pinned, c.ExtraAttributes = a.Priority, a.Pinned, a.ExtraAttributes
}

// Attributes returns the virtual network's attributes as one value.
func (v *VirtualRequest) Attributes() Attributes {
	return Attributes{v.Priority, v.Pinned, v.ExtraAttributes}
}

// SetAttributes replaces all of the virtual network's attributes.
func (v *VirtualRequest) SetAttributes(a Attributes) {
	v.Priority, v.Pinned, v.ExtraAttributes = a.Priority, a.Pinned, a.ExtraAttributes
}
