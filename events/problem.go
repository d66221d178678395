package events

import (
	"errors"
	"fmt"
)

// Status says how a command ended.
type Status string

// The ways in which a command can end.
const (
	StatusOK          Status = "ok"
	StatusRefused     Status = "refused"     // understood, but the network cannot do it
	StatusInvalid     Status = "invalid"     // bad input; nothing changed
	StatusUnavailable Status = "unavailable" // try again with the same command id
	StatusFailed      Status = "failed"      // trying again will not help
)

// Reason is the cause of a Problem, for programs to act on.
type Reason string

// The reasons for a refusal, then those for bad input, for a call that is turned away, and for a passing fault.
const (
	ReasonSpectrum     Reason = "spectrum"
	ReasonReach        Reason = "reach"
	ReasonNoRoute      Reason = "no-route"
	ReasonConflict     Reason = "conflict"
	ReasonTransponders Reason = "transponders"
	ReasonHardware     Reason = "hardware"
	ReasonPinned       Reason = "pinned"
	ReasonFunctions    Reason = "functions"  // no node has enough units of a chain's function free
	ReasonDistortion   Reason = "distortion" // a chain's paths on the aggregated topology failed on the real one
	// ReasonDomain is that of a request which a domain that refuses, or a silent one, has kept from its path. A domain
	// that has changed since it advertised gives ReasonConflict, and one that fails a test ReasonSpectrum.
	ReasonDomain    Reason = "domain"
	ReasonTooLarge  Reason = "too-large"  // a model is too large to build
	ReasonTimeLimit Reason = "time-limit" // a search found no answer in its time
	ReasonCancelled Reason = "cancelled"  // somebody has cancelled the job

	ReasonNotFound Reason = "not-found"
	ReasonInUse    Reason = "in-use"

	ReasonUnauthenticated Reason = "unauthenticated"
	ReasonForbidden       Reason = "forbidden"

	ReasonOverloaded Reason = "overloaded" // cured by asking less often
)

// Problem is the error that a client sees, and the reply to a command that was not carried out.
type Problem struct {
	Status Status `json:"status"`
	Reason Reason `json:"reason,omitempty"`
	Detail string `json:"detail"`
	// Field is the path of the input at fault, such as "links[3].km".
	Field string `json:"field,omitempty"`
	// Seq is the event that records a refusal, where one does.
	Seq int64 `json:"seq,omitempty"`
}

// Error returns the Detail.
func (p *Problem) Error() string { return p.Detail }

// Invalidf reports bad input.
func Invalidf(format string, args ...any) *Problem {
	return &Problem{Status: StatusInvalid, Detail: fmt.Sprintf(format, args...)}
}

// NotFoundf reports that the branch or service which a call addresses does not exist.
func NotFoundf(format string, args ...any) *Problem {
	return &Problem{Status: StatusInvalid, Reason: ReasonNotFound, Detail: fmt.Sprintf(format, args...)}
}

// InUsef reports that a name or id is taken.
func InUsef(format string, args ...any) *Problem {
	return &Problem{Status: StatusInvalid, Reason: ReasonInUse, Detail: fmt.Sprintf(format, args...)}
}

// Refusedf reports a command that is well formed but cannot be carried out.
func Refusedf(reason Reason, format string, args ...any) *Problem {
	return &Problem{Status: StatusRefused, Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

// Unavailablef reports a passing fault.
func Unavailablef(format string, args ...any) *Problem {
	return &Problem{Status: StatusUnavailable, Detail: fmt.Sprintf(format, args...)}
}

// Overloadedf reports that work was turned away, because too much is waiting already.
func Overloadedf(format string, args ...any) *Problem {
	p := Unavailablef(format, args...)
	p.Reason = ReasonOverloaded
	return p
}

// AsProblem returns err as a client should see it, with whatever context was wrapped around it.
// An error that holds no Problem has StatusFailed.
func AsProblem(err error) *Problem {
	p := Problem{Status: StatusFailed}
	if inner, ok := errors.AsType[*Problem](err); ok {
		p = *inner
	}
	p.Detail = err.Error()
	return &p
}
