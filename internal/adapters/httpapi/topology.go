package httpapi

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/twin/kernel"
)

// Trial is the input of every route that can say what it would do.
type Trial struct {
	DryRun bool `query:"dry_run" doc:"Decide the command on a copy of the state, and record nothing."`
}

type topologyUpload struct {
	Upload
	Trial
	Builtin     string  `query:"builtin" doc:"A built-in network, in place of a file."`
	Slices      int     `query:"slices" minimum:"1"`
	SliceGHz    float64 `query:"slice_ghz" exclusiveMinimum:"0"`
	GuardSlices int     `query:"guard_slices" minimum:"-1" default:"-1" doc:"-1 keeps the file's."`
	Demands     bool    `query:"demands" doc:"Also ask for the file's demands."`
	DemandScale float64 `query:"demand_scale" exclusiveMinimum:"0"`
	RouteFactor float64 `query:"route_factor" exclusiveMinimum:"0"`
	DefaultKM   float64 `query:"default_km" exclusiveMinimum:"0"`
	PerNode     int     `query:"transponders" minimum:"1" doc:"A pool of so many at every node."`
	PerLink     int     `query:"link_transponders" minimum:"1" doc:"A pool of so many at each end of every link, which makes the network opaque."`
	RawBody     []byte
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

type exported struct {
	ContentType string `header:"Content-Type"`
	Body        []byte
}

func (a *api) topologyRoutes() {
	const path = branchPath + "/topology"
	route(a, large(operation("topology.import", http.MethodPost, path,
		"Import a network file of any known format, or a form with the files network and demands")), a.importTopology)
	a.huma.OpenAPI().Paths[path].Post.RequestBody.Required = false

	rawRoute[events.EditTopology](a, operation("topology.edit", http.MethodPost, path+"/edits", "Add or remove nodes, links and spectrum that is off limits"),
		func(ctx context.Context, in *editRequest) (kernel.EditResult, error) {
			c, err := events.Message{Type: new(events.EditTopology).CommandType(), Data: in.RawBody}.Command()
			if err != nil {
				return kernel.EditResult{}, err
			}
			edit, _ := c.(*events.EditTopology)
			return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, edit, nil)
		})

	huma.Register(a.huma, get("topology.export", "/topology", "The network as a file"), func(ctx context.Context, in *networkQuery) (*exported, error) {
		file, err := a.export(ctx, in)
		if err != nil {
			return nil, a.problem(ctx, "topology.export", err)
		}
		return file, nil
	})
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

func (a *api) export(ctx context.Context, in *networkQuery) (*exported, error) {
	format, err := formats.FindExportFormat(in.Format)
	if err != nil {
		return nil, err
	}
	network, err := a.network(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	written, err := format.Write(network)
	return &exported{format.MediaType, written}, err
}

// rehearse decides a command as the writer would, on a copy of the branch's present state.
func rehearse[C events.Command, Result any](ctx context.Context, a *api, branch string, c C,
	decide func(*kernel.Runner, time.Time, string, C) (*Result, error),
) (result Result, seq int64, err error) {
	if err := c.Validate(); err != nil {
		return result, 0, err
	}
	s, err := a.Engine.State(ctx, branch, "")
	if err != nil {
		return result, 0, err
	}
	b, err := a.Store.Branch(ctx, branch)
	if err != nil {
		return result, 0, err
	}
	_, now, err := a.Engine.Resolve(ctx, b, "")
	if err != nil {
		return result, 0, err
	}
	seq = s.Seq
	decided, err := decide(&kernel.Runner{State: s}, kernel.Later(now, s.Time), "", c)
	if err != nil {
		return result, 0, err
	}
	return *decided, seq, nil
}

func (a *api) edit(ctx context.Context, branch string, in *Commanding, trial Trial, c *events.EditTopology, warnings []string) (result kernel.EditResult, err error) {
	if trial.DryRun {
		var seq int64
		result, seq, err = rehearse(ctx, a, branch, c, (*kernel.Runner).EditTopology)
		result.Seq, result.DryRun = seq, true
	} else {
		result, err = send[kernel.EditResult](ctx, a, branch, in, c)
	}
	result.Warnings = append(result.Warnings, warnings...)
	return result, err
}

func (a *api) importTopology(ctx context.Context, in *topologyUpload) (kernel.EditResult, error) {
	file, err := in.read()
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
	if in.GuardSlices >= 0 {
		grid.GuardSlices = in.GuardSlices
	}
	if in.Demands {
		if c.Demands = file.Demands; len(c.Demands) == 0 {
			file.Warnings = append(file.Warnings, "the file has no demands to provision")
		}
	}
	return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, c, file.Warnings)
}

// read returns the network, with the demands of a second file if there is one.
func (in *topologyUpload) read() (*formats.NetworkFile, error) {
	files, err := formFiles(in.RawBody, upload{in.Name, in.RawBody})
	if err != nil {
		return nil, err
	}
	o := formats.NetworkOptions{DemandScale: in.DemandScale, RouteFactor: in.RouteFactor, DefaultKM: in.DefaultKM, Encoding: in.Encoding}
	var file *formats.NetworkFile
	if in.Builtin == "" {
		in.Name = cmp.Or(files["network"].name, in.Name)
		file, err = formats.ReadNetwork(in.Name, files["network"].data, o)
	} else {
		file, err = formats.ReadBuiltin(in.Builtin, o)
	}
	if demands, given := files["demands"]; given && err == nil {
		in.Demands, err = true, file.ReadDemands(demands.name, demands.data, o)
	}
	return file, err
}

type upload struct {
	name string
	data []byte
}

var formStart = regexp.MustCompile(`(?i)^--(\S+)\r\nContent-`)

// formFiles returns the files of a multipart form, which like any upload is known by its content.
// Any other body is the network.
func formFiles(body []byte, whole upload) (map[string]upload, error) {
	boundary := formStart.FindSubmatch(body)
	if boundary == nil {
		return map[string]upload{"network": whole}, nil
	}
	files := map[string]upload{}
	for form := multipart.NewReader(bytes.NewReader(body), string(boundary[1])); ; {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(part)
		}
		if err == nil && part.FormName() != "network" && part.FormName() != "demands" {
			err = fmt.Errorf("it has a part %.80q, and takes only network and demands", part.FormName())
		}
		if err != nil {
			return nil, events.Invalidf("the form cannot be read: %v", err)
		}
		files[part.FormName()] = upload{cmp.Or(part.FileName(), part.FormName()), data}
	}
}
