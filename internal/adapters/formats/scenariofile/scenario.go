// Package scenariofile reads a simulation's scenario, and writes its results.
package scenariofile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
	"flextwin/twin/sim"
)

// File is a scenario that is valid, with the files that it names read in.
type File struct {
	Scenario sim.Scenario
	// Design, if set, says how to choose the routes of a mapping that lists none. SolveMapping does so.
	Design *green.Design
	// Warnings says what was assumed in any of those files.
	Warnings []string
}

// scenarioDocument adds to a scenario the keys that only a file has.
type scenarioDocument struct {
	sim.Scenario
	Topology string        `json:"topology"`
	Grid     events.Grid   `json:"grid"`
	Modes    []events.Mode `json:"modes"`
	Mapping  *struct {
		green.Design
		Domains []events.DomainMapping `json:"domains"`
	} `json:"mapping"`
	Traffic struct {
		sim.Traffic
		// MatrixFile is a network file whose demands weigh the pairs.
		MatrixFile string `json:"matrix_file"`
	} `json:"traffic"`
}

// Load reads a scenario in YAML or JSON. The files that it names are relative to it.
// The options are for its history, and their Encoding is for all its files.
func Load(path string, o historyfile.Options) (*File, error) {
	data, err := input.ReadNamed(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data, o)
}

// Read is Load for a file that has been read already.
func Read(path string, data []byte, o historyfile.Options) (*File, error) {
	r := scenarioReader{folder: filepath.Dir(path), options: o}
	if err := r.read(data); err != nil {
		return nil, input.Problem(path, err)
	}
	file := &File{Scenario: r.Scenario, Warnings: r.warnings}
	if m := r.Mapping; m != nil {
		if err := m.Validate(); err != nil {
			return nil, input.Problem(path, r.at("mapping", fmt.Errorf("mapping: %w", err)))
		}
		file.Scenario.Mapping = m.Domains
		if len(m.Domains) == 0 {
			file.Design = &m.Design
		}
	}
	return file, nil
}

// SolveMapping chooses the routes that the file leaves open. It comes before the runs, so that all of
// them have the same routes, wherever they are carried out. It warns of each domain that ran out of time.
func (f *File) SolveMapping(ctx context.Context, solver milp.Solver) error {
	if f.Design == nil {
		return nil
	}
	solved, err := green.Map(ctx, solver, topology.New(f.Scenario.Network), *f.Design)
	if err != nil {
		return fmt.Errorf("mapping: %w", err)
	}
	for _, s := range solved {
		if s.Status != milp.Optimal && !f.Design.Heuristic {
			f.Warnings = append(f.Warnings, fmt.Sprintf("the mapping of domain %s ran out of time at a gap of %.1f%%, so another run may choose other routes", s.Domain, 100*s.Gap))
		}
	}
	f.Scenario.Mapping = green.Command(solved).Domains
	return nil
}

type scenarioReader struct {
	scenarioDocument
	root     *document.Node
	folder   string
	options  historyfile.Options
	warnings text.Warnings
}

func (r *scenarioReader) read(data []byte) (err error) {
	if r.root, r.warnings, err = input.OpenDocument(data, r.options.Encoding); err != nil {
		return err
	}
	if err := r.root.Decode(&r.scenarioDocument); err != nil {
		return err
	}
	r.Scenario.Traffic = r.Traffic.Traffic
	for _, step := range []func() error{r.readTopology, r.readMatrix, r.readHistory} {
		if err := step(); err != nil {
			return err
		}
	}
	if err := r.Validate(); err != nil {
		return r.at(events.AsProblem(err).Field, err)
	}
	return nil
}

func (r *scenarioReader) at(key string, err error) error {
	return text.Faultf(r.root.Locate(key), "%v", err)
}

// warn passes on a named file's warnings, once however often it is named.
func (r *scenarioReader) warn(name string, warnings text.Warnings) {
	for _, w := range warnings.In(name) {
		if !slices.Contains(r.warnings, w) {
			r.warnings = append(r.warnings, w)
		}
	}
}

// beside returns the path of a file that the scenario names, also if it was written on Windows.
func (r *scenarioReader) beside(name string) string {
	if name = strings.ReplaceAll(name, `\`, "/"); filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(r.folder, name)
}

// network reads a file beside the scenario or else a built-in network, but never a file that
// happens to lie in the working directory.
func (r *scenarioReader) network(key, name string) (file *networkfile.File, err error) {
	path := r.beside(name)
	switch info, missing := os.Stat(path); {
	case missing == nil && !info.IsDir():
		file, err = networkfile.Load(path, networkfile.Options{Encoding: r.options.Encoding})
	case slices.Contains(networkfile.BuiltinNames(), strings.ToLower(name)):
		file, err = networkfile.ReadBuiltin(name, networkfile.Options{})
	case filepath.Ext(name) == "":
		err = events.Invalidf("%.200q is no file beside the scenario, and no built-in network (%s)%s",
			name, strings.Join(networkfile.BuiltinNames(), ", "), words.Suggest(name, networkfile.BuiltinNames()))
	default:
		_, err = networkfile.Load(path, networkfile.Options{})
	}
	if err != nil {
		return nil, r.at(key, err)
	}
	r.warn(name, file.Warnings)
	return file, nil
}

func (r *scenarioReader) readTopology() error {
	if r.Topology == "" {
		return r.at("topology", errors.New("topology is missing; name a built-in network, such as nsfnet, or a file"))
	}
	file, err := r.network("topology", r.Topology)
	if err != nil {
		return err
	}
	n, written := file.Network, r.root.Get("grid")
	if err := n.Validate(); err != nil {
		return r.at("topology", err)
	}
	n.Name = cmp.Or(n.Name, filepath.Base(r.Topology))
	n.Grid.Slices, n.Grid.SliceGHz = cmp.Or(r.Grid.Slices, n.Grid.Slices), cmp.Or(r.Grid.SliceGHz, n.Grid.SliceGHz)
	n.Grid.StartTHz = cmp.Or(r.Grid.StartTHz, n.Grid.StartTHz)
	if written.Get("guard_slices") != nil {
		n.Grid.GuardSlices = r.Grid.GuardSlices
	}
	if written.Get("guard_ghz") != nil {
		n.Grid.GuardGHz = r.Grid.GuardGHz
	}
	for i := range n.Links {
		n.Links[i].Slices = min(n.Links[i].Slices, max(0, n.Grid.WithDefaults().Slices))
	}
	if len(r.Modes) > 0 {
		n.Modes = r.Modes
	}
	r.Network = n
	return cmp.Or(input.AboveZero(written, "slices", r.Grid.Slices), input.AboveZero(written, "slice_ghz", r.Grid.SliceGHz), input.AboveZero(written, "start_thz", r.Grid.StartTHz))
}

func (r *scenarioReader) readMatrix() error {
	const key = "traffic.matrix_file"
	t, name := &r.Scenario.Traffic, r.Traffic.MatrixFile
	if name == "" {
		return nil
	}
	if t.Matrix != nil {
		return r.at(key, errors.New("give matrix or matrix_file, not both"))
	}
	file, err := r.network(key, name)
	if err != nil {
		return err
	}
	if len(file.Demands) == 0 {
		return r.at(key, events.Invalidf("%s has no demands", name))
	}
	g := topology.New(r.Network)
	for _, d := range file.Demands {
		_, errFrom := g.FindNode(d.From)
		_, errTo := g.FindNode(d.To)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return r.at(key, fmt.Errorf("%s: %w", name, err))
		}
		if (d.Slices > 0) != (file.Demands[0].Slices > 0) {
			return r.at(key, events.Invalidf("%s has demands both in Gb/s and in slices, which cannot be weighed against each other", name))
		}
		weight := d.Gbps + float64(d.Slices)
		t.Matrix = append(t.Matrix, sim.Flow{From: d.From, To: d.To, Weight: &weight})
		if d.Direction != events.OneWay {
			t.Matrix = append(t.Matrix, sim.Flow{From: d.To, To: d.From, Weight: &weight})
		}
	}
	return nil
}

func (r *scenarioReader) readHistory() error {
	t := &r.Scenario.Traffic
	if t.History == "" {
		return nil
	}
	data, err := input.ReadNamed(r.beside(t.History))
	if err != nil {
		return r.at("traffic.history", err)
	}
	r.options.Network = r.Network
	file, err := historyfile.Read(t.History, data, r.options)
	if err != nil {
		return r.at("traffic.history", err)
	}
	t.Rows = file.Rows
	r.warn(t.History, file.Warnings)
	return nil
}
