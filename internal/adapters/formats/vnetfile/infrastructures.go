package vnetfile

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

const (
	maxVirtualNodes = 64
	maxITAmount     = 1e12
)

// Infrastructures is a file of virtual infrastructures, with the names that its problem does without.
type Infrastructures struct {
	dovip.Problem
	IDs []string
	// Nodes has the names of each infrastructure's nodes.
	Nodes [][]string
	// Warnings says what was assumed.
	Warnings []string
}

// Resources is an amount of each IT resource.
type Resources struct {
	CPUGHz    float64 `json:"cpu_ghz"`
	StorageGB float64 `json:"storage_gb"`
	MemoryGB  float64 `json:"memory_gb"`
	Cores     float64 `json:"cores"`
}

// ResourcesOf names the amounts.
func ResourcesOf(it dovip.IT) Resources {
	return Resources{it[dovip.CPUGHz], it[dovip.StorageGB], it[dovip.MemoryGB], it[dovip.Cores]}
}

func (r Resources) amounts(written *document.Node) (dovip.IT, error) {
	it := dovip.IT{dovip.CPUGHz: r.CPUGHz, dovip.StorageGB: r.StorageGB, dovip.MemoryGB: r.MemoryGB, dovip.Cores: r.Cores}
	for i, key := range [...]string{"cpu_ghz", "storage_gb", "memory_gb", "cores"} {
		if it[i] < 0 || it[i] > maxITAmount {
			return it, text.Faultf(written.Locate(key), "%s is %v; it must be from 0 to %g", key, it[i], maxITAmount)
		}
	}
	return it, nil
}

type writtenInfrastructure struct {
	ID    string `json:"id"`
	Nodes []struct {
		Name string `json:"name"`
		Resources
	} `json:"nodes"`
	Links []struct {
		From   string `json:"from"`
		To     string `json:"to"`
		Slices *int   `json:"slices"`
	} `json:"links"`
}

// ReadInfrastructures reads a file in YAML or JSON, and checks it against a network. It leaves
// Alpha to the caller. The name is for messages, and the encoding may be empty.
func ReadInfrastructures(name string, data []byte, encoding string, g *topology.Graph) (*Infrastructures, error) {
	all := &Infrastructures{}
	if err := all.read(data, encoding, g); err != nil {
		return nil, input.Problem(name, err)
	}
	return all, nil
}

func (all *Infrastructures) read(data []byte, encoding string, g *topology.Graph) error {
	root, warnings, err := input.OpenDocument(data, encoding)
	all.Warnings = warnings
	if err != nil {
		return err
	}
	var file struct {
		Centres         []string                `json:"data_centres"`
		Centers         []string                `json:"data_centers"`
		Beta            *Resources              `json:"beta"`
		Infrastructures []writtenInfrastructure `json:"infrastructures"`
	}
	if err := root.Decode(&file); err != nil {
		return err
	}
	all.Beta = (dovip.IT{0.25, 0.25, 0.25, 0.25})
	if file.Beta != nil {
		if all.Beta, err = file.Beta.amounts(root.Get("beta")); err != nil {
			return err
		}
	}
	for _, written := range slices.Concat(root.Get("data_centres").Items(), root.Get("data_centers").Items()) {
		node, err := g.FindNode(written.Text())
		if err != nil {
			return text.Faultf(written.Line(), "%v", err)
		} else if slices.Contains(all.Centres, node) {
			return text.Faultf(written.Line(), "the data centre %q is listed twice; remove one", written.Text())
		}
		all.Centres = append(all.Centres, node)
	}
	switch {
	case len(all.Centres) == 0:
		return text.Faultf(0, "the file names no data centre; list their nodes under data_centres")
	case len(file.Infrastructures) == 0:
		return text.Faultf(0, "the file has no infrastructures")
	}
	ids := idLines{}
	for i, written := range root.Get("infrastructures").Items() {
		w := &file.Infrastructures[i]
		all.IDs = append(all.IDs, cmp.Or(w.ID, fmt.Sprintf("#%d", i+1)))
		if err := cmp.Or(ids.add(w.ID, written), all.add(w, written, g.Grid.Slices)); err != nil {
			return err
		}
	}
	return nil
}

func (all *Infrastructures) add(w *writtenInfrastructure, written *document.Node, grid int) error {
	if most := min(len(all.Centres), maxVirtualNodes); len(w.Nodes) == 0 || len(w.Nodes) > most {
		return text.Faultf(written.Locate("nodes"), "the infrastructure has %s; each needs a data centre of its own, so give from 1 to %d", words.Count(len(w.Nodes), "node"), most)
	}
	var vi dovip.Infrastructure
	var names []string
	for i, at := range written.Get("nodes").Items() {
		node := w.Nodes[i]
		if err := events.CheckName("name", node.Name); err != nil {
			return text.Faultf(at.Line(), "%v", err)
		} else if slices.Contains(names, node.Name) {
			return text.Faultf(at.Line(), "node %q is listed twice; remove or rename one", node.Name)
		}
		it, err := node.amounts(at)
		if err != nil {
			return err
		}
		vi.Nodes, names = append(vi.Nodes, it), append(names, node.Name)
	}
	for i, at := range written.Get("links").Items() {
		l := w.Links[i]
		link := dovip.Link{From: slices.Index(names, l.From), To: slices.Index(names, l.To), Slices: *cmp.Or(l.Slices, new(1))}
		for _, end := range [...]string{l.From, l.To} {
			if !slices.Contains(names, end) {
				return text.Faultf(at.Line(), "the infrastructure has no node %.200q%s", end, words.Hint(end, names))
			}
		}
		switch {
		case link.From == link.To:
			return text.Faultf(at.Line(), "from and to are both %q", l.From)
		case link.Slices < 1 || link.Slices > grid:
			return text.Faultf(at.Locate("slices"), "slices is %d; it must be from 1 to the grid's %d", link.Slices, grid)
		}
		vi.Links = append(vi.Links, link)
	}
	all.Infrastructures, all.Nodes = append(all.Infrastructures, vi), append(all.Nodes, names)
	return nil
}
