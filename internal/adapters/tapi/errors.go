package tapi

import (
	"errors"
	"fmt"
	"net/http"

	"flextwin/events"
)

// fault is an error as RESTCONF reports it (RFC 8040, section 7).
type fault struct {
	status int
	tag    string
	// layer is protocol or application, and reason the twin's own.
	layer   string
	reason  events.Reason
	message string
}

func (f *fault) Error() string { return f.message }

func faultf(status int, tag, format string, args ...any) error {
	return &fault{status: status, tag: tag, layer: "protocol", message: fmt.Sprintf(format, args...)}
}

func missingf(format string, args ...any) error {
	return faultf(http.StatusBadRequest, "missing-element", format, args...)
}

func unsupportedf(format string, args ...any) error {
	return faultf(http.StatusNotImplemented, "operation-not-supported", format, args...)
}

func asFault(err error) *fault {
	if f, ok := errors.AsType[*fault](err); ok {
		return f
	}
	p := events.AsProblem(err)
	f := &fault{http.StatusInternalServerError, "operation-failed", "application", p.Reason, p.Detail}
	switch {
	case p.Reason == events.ReasonUnauthenticated:
		f.status, f.tag, f.layer = http.StatusUnauthorized, "access-denied", "protocol"
	case p.Reason == events.ReasonForbidden:
		f.status, f.tag = http.StatusForbidden, "access-denied"
	case p.Reason == events.ReasonOverloaded:
		f.status, f.tag = http.StatusTooManyRequests, "resource-denied"
	case p.Reason == events.ReasonNotFound:
		f.status, f.tag = http.StatusNotFound, "invalid-value"
	case p.Reason == events.ReasonInUse:
		f.status, f.tag = http.StatusConflict, "data-exists"
	case p.Status == events.StatusInvalid:
		f.status, f.tag = http.StatusBadRequest, "invalid-value"
	case p.Status == events.StatusRefused:
		f.status, f.tag = http.StatusConflict, "resource-denied"
	case p.Status == events.StatusUnavailable:
		f.status = http.StatusServiceUnavailable
	}
	return f
}

// WriteError answers a request that has been turned away before Serve.
func WriteError(w http.ResponseWriter, err error) {
	f := asFault(err)
	(&exchange{ResponseWriter: w}).reply(f.status, f.document())
}

func (f *fault) document() object {
	e := object{"error-type": f.layer, "error-tag": f.tag, "error-message": f.message}
	if f.reason != "" {
		e["error-app-tag"] = string(f.reason)
	}
	return object{"ietf-restconf:errors": object{"error": list{e}}}
}
