package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/text"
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

// ReadVirtualNetworks reads and checks a file in YAML or JSON. It holds one virtual network, a
// list of them, or such a list under the key "networks". The name is for messages, and the encoding
// may be empty. The warnings say what was assumed.
func ReadVirtualNetworks(name string, data []byte, encoding string) (networks []VirtualNetwork, warnings []string, err error) {
	if err := CountVirtualNetworks(name, bytes.NewReader(data), encoding); err != nil {
		return nil, nil, err
	}
	root, warnings, err := openDocument(data, encoding)
	if err != nil {
		return nil, nil, inFile(name, err)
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
		return nil, inFile(name, err)
	}
	// Each is checked before the next takes memory.
	ids := idLines{}
	for _, node := range written {
		v := VirtualNetwork{file: name, node: node}
		if err := node.DecodeAs("a virtual network", &v); err != nil {
			return nil, inFile(name, err)
		}
		v.Kind, v.Priority = strings.ToLower(v.Kind), strings.ToLower(v.Priority)
		if err := cmp.Or(aboveZero(node, "weight", v.Weight), aboveZero(node, "duration", v.Duration), ids.add(v.ID, node)); err != nil {
			return nil, inFile(name, err)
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
