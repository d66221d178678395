package httpapi

import (
	"context"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
)

// Upload is the input of every route that takes a file as its body.
type Upload struct {
	OnBranch
	Commanding
	Name     string `query:"name" default:"upload" doc:"The file's name, for messages."`
	Encoding string `query:"encoding" doc:"The code page of a file that is not Unicode."`
}

type historyUpload struct {
	Upload
	Into      string `query:"into" doc:"A new branch with no parent, to play the history on."`
	Zone      string `query:"zone" doc:"The zone of times that have none."`
	DateOrder string `query:"date_order" doc:"dmy or mdy, for dates such as 03/04/2026."`
	RawBody   []byte
}

func (a *api) fileRoutes() {
	a.topologyRoutes()
	a.inServiceRoutes()
	route(a, large(huma.Operation{
		OperationID: "history.import", Method: http.MethodPost, Path: branchPath + "/history", Summary: "Play a history or an outage log, all of it or none",
	}), a.importHistory)
}

func (a *api) importHistory(ctx context.Context, in *historyUpload) (events.HistoryResult, error) {
	file, err := a.readHistory(ctx, in)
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
