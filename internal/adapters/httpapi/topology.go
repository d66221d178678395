package httpapi

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/kernel"
)

type topologyUpload struct {
	Upload
	Trial
	Builtin     string   `query:"builtin" doc:"A built-in network, in place of a file."`
	Slices      int      `query:"slices" minimum:"1" doc:"Slices on each fibre; the file's if absent."`
	SliceGHz    float64  `query:"slice_ghz" exclusiveMinimum:"0" doc:"The width of a slice; the file's if absent."`
	GuardSlices optional `query:"guard_slices" minimum:"0" doc:"Slices added to each slot; the file's if absent."`
	Demands     bool     `query:"demands" doc:"Also ask for the file's demands."`
	DemandScale float64  `query:"demand_scale" exclusiveMinimum:"0" doc:"What the file's demands are multiplied by, to get Gb/s."`
	RouteFactor float64  `query:"route_factor" exclusiveMinimum:"0" doc:"A link's length over the distance between its ends, where the file has only coordinates."`
	DefaultKM   float64  `query:"default_km" exclusiveMinimum:"0" doc:"The length of a link for which the file gives no way to find one."`
	PerNode     int      `query:"transponders" minimum:"1" doc:"A pool of so many at every node."`
	PerLink     int      `query:"link_transponders" minimum:"1" doc:"A pool of so many at each end of every link, which makes the network opaque."`
}

type editRequest struct {
	OnBranch
	Commanding
	Trial
	RawBody []byte `contentType:"application/json"`
}

type networkQuery struct {
	AtPoint
	Format string `query:"format" default:"json" doc:"json, yaml, graphml, geojson or csv."`
}

func (a *api) topologyRoutes() {
	imports := fileRoute(a, large(post("topology.import", "topology", "Import a network file of any known format, or a form with the files network and demands")), a.importTopology)
	imports.RequestBody.Required = false // a built-in network has no file
	rawRoute[events.EditTopology](a, post("topology.edit", "topology/edit", "Add or remove nodes, links and spectrum that is off limits"),
		func(ctx context.Context, in *editRequest) (kernel.EditResult, error) {
			c, err := events.Message{Type: new(events.EditTopology).CommandType(), Data: in.RawBody}.Command()
			if err != nil {
				return kernel.EditResult{}, err
			}
			edit, _ := c.(*events.EditTopology)
			return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, edit, nil)
		})
	streamRoute(a, get("topology.export", "topology", "The network as a file"), a.exportTopology, "*/*")
}

// network returns a branch's network, which it must have.
func (a *api) network(ctx context.Context, branch string, at events.Point) (events.Network, error) {
	s, err := a.Engine.State(ctx, branch, at)
	if err != nil {
		return events.Network{}, err
	}
	if len(s.Graph.Links) == 0 {
		return events.Network{}, events.Invalidf("branch %s has no network; start with `flextwin topology import`", branch)
	}
	return s.Graph.Network, nil
}

func (a *api) exportTopology(ctx context.Context, in *networkQuery) (*stream, error) {
	format, err := networkfile.FindExportFormat(in.Format)
	if err != nil {
		return nil, err
	}
	network, err := a.network(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	written, err := format.Write(network)
	return &stream{format.MediaType, func(_ context.Context, w http.ResponseWriter) error {
		_, err := w.Write(written)
		return err
	}}, err
}

func (a *api) edit(ctx context.Context, branch string, in *Commanding, trial Trial, c *events.EditTopology, warnings []string) (result kernel.EditResult, err error) {
	c.Expect = cmp.Or(trial.Expect, c.Expect)
	if trial.DryRun {
		var seq int64
		result, seq, err = dryRun(ctx, a, branch, c, (*kernel.Runner).PreviewedEdit)
		result.Seq, result.DryRun = seq, true
	} else {
		result, err = send[kernel.EditResult](ctx, a, branch, in, c)
	}
	result.Warnings = append(result.Warnings, warnings...)
	return result, err
}

func (a *api) importTopology(ctx context.Context, in *topologyUpload) (kernel.EditResult, error) {
	file, err := in.read(ctx)
	if err != nil {
		return kernel.EditResult{}, err
	}
	if len(file.Network.Links) == 0 {
		return kernel.EditResult{}, events.Invalidf("%s: the network has no links; %s", in.Name, strings.Join(file.Warnings, "; "))
	}
	switch {
	case in.PerNode > 0 && in.PerLink > 0:
		return kernel.EditResult{}, events.Invalidf("give transponders or link_transponders, not both")
	case in.PerNode > 0:
		file.Network = file.Network.WithPools(&in.PerNode, nil)
	case in.PerLink > 0:
		file.Network = file.Network.WithPools(nil, &in.PerLink)
	}
	c := &events.EditTopology{Network: &file.Network}
	grid := &c.Network.Grid
	grid.Slices, grid.SliceGHz = cmp.Or(in.Slices, grid.Slices), cmp.Or(in.SliceGHz, grid.SliceGHz)
	if in.GuardSlices.Given {
		grid.GuardSlices = int(in.GuardSlices.Value)
	}
	if in.Demands {
		if c.Demands = file.Demands; len(c.Demands) == 0 {
			file.Warnings = append(file.Warnings, "the file has no demands to provision")
		}
	}
	return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, c, file.Warnings)
}

// read returns the network, with the demands of a second file if there is one.
func (in *topologyUpload) read(ctx context.Context) (*networkfile.File, error) {
	c := callOf(ctx)
	files, err := c.body.formFiles(in.Name)
	if err != nil {
		return nil, err
	}
	if network := files["network"]; in.Builtin == "" {
		in.Name = network.name
		if err := networkfile.Count(in.Name, network.open(), in.Encoding); err != nil {
			return nil, err
		}
	}
	var weight int64
	for _, f := range files {
		weight += f.weight()
	}
	if err := c.beginReading(ctx, weight); err != nil {
		return nil, err
	}
	o := networkfile.Options{DemandScale: in.DemandScale, RouteFactor: in.RouteFactor, DefaultKM: in.DefaultKM, Encoding: in.Encoding}
	file, err := in.readNetwork(files["network"], o)
	demands, given := files["demands"]
	if err != nil || !given {
		return file, err
	}
	data, err := demands.load()
	if err != nil {
		return nil, err
	}
	in.Demands = true
	return file, file.ReadDemands(demands.name, data, o)
}

func (in *topologyUpload) readNetwork(network sentFile, o networkfile.Options) (*networkfile.File, error) {
	if in.Builtin != "" {
		return networkfile.ReadBuiltin(in.Builtin, o)
	}
	data, err := network.load()
	if err != nil {
		return nil, err
	}
	return networkfile.Read(network.name, data, o)
}
