package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
)

const problemType = "application/problem+json"

// problem is an RFC 9457 problem document.
type problem struct {
	Title  string        `json:"title"`
	Status int           `json:"status"`
	Detail string        `json:"detail"`
	Reason events.Reason `json:"reason,omitempty"`
	Field  string        `json:"field,omitempty"`
	Seq    int64         `json:"seq,omitempty"`
}

func (p *problem) Error() string             { return p.Detail }
func (p *problem) GetStatus() int            { return p.Status }
func (p *problem) ContentType(string) string { return problemType }

func newProblem(status int, detail string) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: detail}
}

// huma takes the form of its own errors from a package variable.
func init() {
	huma.NewError = func(status int, message string, causes ...error) huma.StatusError {
		p := newProblem(status, message)
		for _, cause := range causes {
			if cause != nil {
				p.Detail += ": " + cause.Error()
			}
		}
		if detail, ok := errors.AsType[*huma.ErrorDetail](errors.Join(causes...)); ok {
			explainParameter(p, detail)
		}
		return p
	}
}

// explainParameter words a fault in a query, a path or a header as those in commands are.
func explainParameter(p *problem, detail *huma.ErrorDetail) {
	switch place, name, _ := strings.Cut(detail.Location, "."); {
	case place == "body" || name == "":
	case detail.Value == "":
		p.Field, p.Detail = name, name+" is missing"
	default:
		p.Field, p.Detail = name, fmt.Sprintf("%s is %.80q; %s", name, fmt.Sprint(detail.Value), detail.Message)
	}
}

// problem returns a route's error as its reply, and logs one that is the server's fault.
func (a *api) problem(ctx context.Context, operation string, err error) *problem {
	p := asProblem(err)
	switch {
	case p.Status != http.StatusInternalServerError:
	case ctx.Err() != nil:
		p = asProblem(events.Unavailablef("%v", err))
	default:
		a.Logger.Error().Err(err).Str("route", operation).Str("request_id", callOf(ctx).id).Msg("a request failed")
	}
	if c := callOf(ctx).caller; c != nil && c.Domain() != "" && p.Status >= http.StatusInternalServerError {
		p.Detail = "the server cannot answer now; its log says why" // what a fault says is anyone's guess
	}
	return p
}

func asProblem(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	p := events.AsProblem(err)
	status := http.StatusInternalServerError
	switch {
	case p.Reason == events.ReasonUnauthenticated:
		status = http.StatusUnauthorized
	case p.Reason == events.ReasonForbidden:
		status = http.StatusForbidden
	case p.Reason == events.ReasonOverloaded:
		status = http.StatusTooManyRequests
	case p.Reason == events.ReasonNotFound:
		status = http.StatusNotFound
	case p.Status == events.StatusInvalid:
		status = http.StatusUnprocessableEntity
	case p.Status == events.StatusRefused:
		status = http.StatusConflict
	case p.Status == events.StatusUnavailable:
		status = http.StatusServiceUnavailable
	}
	return &problem{http.StatusText(status), status, p.Detail, p.Reason, p.Field, p.Seq}
}

func writeProblem(w http.ResponseWriter, p *problem) {
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p) // the client has gone
}
