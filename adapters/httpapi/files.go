package httpapi

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/adapters/formats"
	"flextwin/events"
)

// Upload is the input of every route that takes a file as its body.
type Upload struct {
	OnBranch
	Commanding
	Name     string `query:"name" default:"upload" doc:"The file's name, for messages."`
	Encoding string `query:"encoding" doc:"The code page of a file that is not Unicode."`
}

type topologyUpload struct {
	Upload
	Builtin     string  `query:"builtin" doc:"A built-in network, in place of a file."`
	Slices      int     `query:"slices" minimum:"1"`
	SliceGHz    float64 `query:"slice_ghz" exclusiveMinimum:"0"`
	GuardSlices int     `query:"guard_slices" minimum:"-1" default:"-1" doc:"-1 keeps the file's."`
	Demands     bool    `query:"demands" doc:"Also ask for the file's demands."`
	DemandScale float64 `query:"demand_scale" exclusiveMinimum:"0"`
	RouteFactor float64 `query:"route_factor" exclusiveMinimum:"0"`
	DefaultKM   float64 `query:"default_km" exclusiveMinimum:"0"`
	RawBody     []byte
}

type historyUpload struct {
	Upload
	Into      string `query:"into" doc:"A new branch with no parent, to play the history on."`
	Zone      string `query:"zone" doc:"The zone of times that have none."`
	DateOrder string `query:"date_order" doc:"dmy or mdy, for dates such as 03/04/2026."`
	RawBody   []byte
}

func (a *api) fileRoutes() {
	path := branchPath + "/topology"
	route(a, large(operation("topology.import", http.MethodPost, path, "Import a network file of any known format")), a.importTopology)
	a.huma.OpenAPI().Paths[path].Post.RequestBody.Required = false
	route(a, large(huma.Operation{
		OperationID: "history.import", Method: http.MethodPost, Path: branchPath + "/history", Summary: "Play a history file, all of it or none",
	}), a.importHistory)
}

func (in *topologyUpload) read() (*formats.NetworkFile, error) {
	if in.Builtin == "" {
		return formats.ReadNetwork(in.Name, in.RawBody, formats.NetworkOptions{
			DemandScale: in.DemandScale, RouteFactor: in.RouteFactor, DefaultKM: in.DefaultKM, Encoding: in.Encoding,
		})
	}
	file, ok := formats.Builtin(in.Builtin)
	if !ok {
		return nil, events.Invalidf("there is no file or built-in network %.200q; the built-in ones are %s",
			in.Builtin, strings.Join(formats.BuiltinNames(), ", "))
	}
	return file, nil
}

func (a *api) importTopology(ctx context.Context, in *topologyUpload) (events.TopologyResult, error) {
	file, err := in.read()
	if err != nil {
		return events.TopologyResult{}, err
	}
	c := &events.ImportTopology{Network: file.Network}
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
	result, err := send[events.TopologyResult](ctx, a, in.Branch, &in.Commanding, c)
	result.Warnings = append(result.Warnings, file.Warnings...)
	return result, err
}

func (a *api) importHistory(ctx context.Context, in *historyUpload) (events.HistoryResult, error) {
	file, err := formats.ReadHistory(in.Name, in.RawBody, formats.HistoryOptions{Zone: in.Zone, DateOrder: in.DateOrder, Encoding: in.Encoding})
	if err != nil {
		return events.HistoryResult{}, err
	}
	result, err := send[events.HistoryResult](ctx, a, in.Branch, &in.Commanding, &events.ImportHistory{Into: in.Into, Rows: file.Rows})
	if err != nil {
		return result, fmt.Errorf("%s: %w", in.Name, err)
	}
	result.Warnings = append(result.Warnings, file.Warnings...)
	return result, nil
}
