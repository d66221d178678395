// Package vnetfile reads virtual networks and virtual infrastructures.
package vnetfile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
)

// VirtualNetwork is one virtual network of a file.
type VirtualNetwork struct {
	events.VirtualRequest
	// Weight is what it counts for where not all can be embedded; zero if the file does not say.
	Weight float64 `json:"weight"`

	file string
	node *document.Node
}

// leadingLink is how a message starts that is about one link.
var leadingLink = regexp.MustCompile(`^links\[\d+\]`)

// Blame puts the file and the line before what is wrong with the network, or keeps it out.
func (v *VirtualNetwork) Blame(err error) error {
	p := events.AsProblem(err)
	p.Detail = fmt.Sprintf("%s:%d: %s", v.file, v.node.Locate(cmp.Or(p.Field, leadingLink.FindString(p.Detail))), p.Detail)
	return p
}

// Read reads and checks a file in YAML or JSON. It holds one virtual network, a
// list of them, or such a list under the key "networks". The name is for messages, and the encoding
// may be empty. The warnings say what was assumed.
func Read(name string, data []byte, encoding string) (networks []VirtualNetwork, warnings []string, err error) {
	if err := Count(name, bytes.NewReader(data), encoding); err != nil {
		return nil, nil, err
	}
	root, warnings, err := input.OpenDocument(data, encoding)
	if err != nil {
		return nil, nil, input.Problem(name, err)
	}
	networks, err = readVirtualNetworks(name, root)
	return networks, warnings, err
}

func readVirtualNetworks(name string, root *document.Node) (networks []VirtualNetwork, err error) {
	written := root.Items()
	if list := root.Get("networks"); list != nil {
		var file struct {
			Networks document.Unread `json:"networks"`
		}
		written, err = list.Items(), root.Decode(&file)
	}
	if err == nil && len(written) == 0 {
		err = text.Faultf(0, "the file holds no virtual network")
	}
	if err != nil {
		return nil, input.Problem(name, err)
	}
	// Each is checked before the next takes memory.
	ids := idLines{}
	for _, node := range written {
		v := VirtualNetwork{file: name, node: node}
		if err := node.DecodeAs("a virtual network", &v); err != nil {
			return nil, input.Problem(name, err)
		}
		v.Kind, v.Priority = strings.ToLower(v.Kind), strings.ToLower(v.Priority)
		if err := cmp.Or(input.AboveZero(node, "weight", v.Weight), input.AboveZero(node, "duration", v.Duration), ids.add(v.ID, node)); err != nil {
			return nil, input.Problem(name, err)
		}
		if err := new(v.Request()).Validate(); err != nil {
			return nil, v.Blame(err)
		}
		networks = append(networks, v)
	}
	return networks, nil
}

// idLines has the line of each id that a file has given so far.
type idLines map[string]int

func (seen idLines) add(id string, entry *document.Node) error {
	if first, taken := seen[id]; taken && id != "" {
		return text.Faultf(entry.Locate("id"), "the id %.200q is already on line %d; rename one", id, first)
	}
	seen[id] = entry.Locate("id")
	return nil
}

// Count is networkfile.Count for a file of virtual networks, in which only the list of those may be long.
func Count(name string, r io.Reader, encoding string) error {
	// No virtual network is written in fewer bytes. So many entries of any kind are left for the reader to find fault with.
	const leastBytes, anyway = 32, 100_000
	err := document.Count(text.Stream(r, encoding), outline.Visitor{Entry: func(open []outline.Collection, at outline.Place) error {
		c := &open[len(open)-1]
		ofNetworks := c.IsList && (len(open) == 1 || len(open) == 2 && bytes.Contains(c.Key, []byte("networks")))
		switch {
		case c.IsList && !ofNetworks && c.Entries > limits.VirtualLinks:
			return text.Faultf(at.Line, "there are too many entries here: a virtual network has from 1 to %d links, and no other list", limits.VirtualLinks)
		case c.Entries > anyway && (!ofNetworks || c.Entries > at.Offset/leastBytes):
			return text.Faultf(at.Line, "more than %d entries stand here, and they are no virtual networks; give each its kind and its links", anyway)
		}
		return nil
	}})
	if err != nil {
		return input.Problem(name, err)
	}
	return nil
}
