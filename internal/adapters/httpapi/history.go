package httpapi

import (
	"context"
	"net/http"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/twin/engine"
)

type historyUpload struct {
	Upload
	Into      string `query:"into" doc:"A new branch with no parent, to play the history on."`
	Zone      string `query:"zone" doc:"The zone of times that have none."`
	DateOrder string `query:"date_order" doc:"dmy or mdy, for dates such as 03/04/2026."`
}

type exportQuery struct {
	Period
	Format string `query:"format" enum:"csv,jsonl" default:"csv" doc:"The file's format."`
}

type verifyQuery struct {
	OnBranch
	Head string `query:"head" doc:"A head hash that was noted earlier, and must be in the chain."`
}

func (a *api) historyRoutes() {
	fileRoute(a, large(post("history.import", "history", "Play a history or an outage log, all of it or none")), a.importHistory)
	streamRoute(a, get("history.export", "history", "The requests, removals, cuts and repairs, as a history file"), a.exportHistory, "text/csv", jsonLinesType)
	route(a, get("history.verify", "verify", "Check the log's hash chain, replay it, and check the rules"), a.verify)
	commandRoute[events.AdvanceClock, events.ClockResult](a, post("clock.advance", "clock/advance", "Move a manual clock forward"))
}

func (a *api) importHistory(ctx context.Context, in *historyUpload) (events.HistoryResult, error) {
	file, err := a.readHistory(ctx, in)
	if err != nil {
		return events.HistoryResult{}, err
	}
	warnings := file.Warnings // taken now, so that the rows are freed while the writer plays its own copy
	result, err := send[events.HistoryResult](ctx, a, in.Branch, &in.Commanding, &events.ImportHistory{Into: in.Into, Rows: file.Rows})
	if err != nil && strings.HasPrefix(err.Error(), "there is a branch ") {
		return result, err // no fault of the file's
	}
	if err != nil {
		return result, historyfile.Blame(in.Name, err)
	}
	result.Warnings = append(result.Warnings, warnings...)
	return result, nil
}

// readHistory also takes an outage log. It looks up nodes and links in the branch's network.
func (a *api) readHistory(ctx context.Context, in *historyUpload) (*historyfile.File, error) {
	o := historyfile.Options{Zone: in.Zone, DateOrder: in.DateOrder, Encoding: in.Encoding}
	data, err := loadBody(ctx)
	if err != nil {
		return nil, err
	}
	if !historyfile.IsOutageLog(data, in.Encoding) {
		s, err := a.Engine.State(ctx, in.Branch, "")
		if err != nil {
			return nil, err
		}
		o.Network = s.Graph.Network
		return historyfile.Read(in.Name, data, o)
	}
	network, err := a.network(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	return historyfile.ReadOutages(in.Name, data, network, o)
}

func (a *api) exportHistory(ctx context.Context, in *exportQuery) (*stream, error) {
	b, after, through, err := a.span(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	mediaType := map[string]string{"csv": "text/csv; charset=utf-8", "jsonl": jsonLinesType}[in.Format]
	return &stream{mediaType, func(ctx context.Context, w http.ResponseWriter) error {
		file, err := historyfile.NewWriter(w, in.Format)
		if err != nil {
			return err
		}
		if err := a.Engine.History(ctx, b, after, through, file.Write); err != nil {
			return err
		}
		return file.Close()
	}}, nil
}

func (a *api) verify(ctx context.Context, in *verifyQuery) (*engine.Verification, error) {
	var noted *events.Hash
	if in.Head != "" {
		noted = new(events.Hash)
		if err := noted.UnmarshalText([]byte(in.Head)); err != nil {
			return nil, err
		}
	}
	return a.Engine.Verify(ctx, in.Branch, noted)
}
