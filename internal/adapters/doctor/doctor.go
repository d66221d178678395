// Package doctor looks at the parts of a set-up, and says what is wrong and what to do. It
// changes nothing, and repeats no URL, which may hold a password.
package doctor

import (
	"fmt"
	"slices"

	"flextwin/internal/twin/engine"
)

// The statuses of a finding.
const (
	passed  = "ok"
	warning = "warning" // it works, and is a risk
	fault   = "fault"   // it does not work, or can lose events
)

// Finding is the outcome of one check.
type Finding struct {
	Check  string `json:"check"`
	Status string `json:"status"`
	Detail string `json:"detail"`
	// Remedy says what to do, unless all is well.
	Remedy string `json:"remedy,omitempty"`
}

// Report is the findings so far.
type Report struct {
	Findings []Finding `json:"findings"`

	// log is that of the database which has been checked, if one has.
	log *engine.Identity
}

// Pass notes that a check found nothing wrong.
func (r *Report) Pass(check, format string, args ...any) { r.add(check, passed, "", format, args) }

// Warn notes a risk.
func (r *Report) Warn(check, remedy, format string, args ...any) {
	r.add(check, warning, remedy, format, args)
}

// Fail notes a fault.
func (r *Report) Fail(check, remedy, format string, args ...any) {
	r.add(check, fault, remedy, format, args)
}

func (r *Report) add(check, status, remedy, format string, args []any) {
	r.Findings = append(r.Findings, Finding{check, status, fmt.Sprintf(format, args...), remedy})
}

// IsHealthy reports whether no fault was found.
func (r *Report) IsHealthy() bool {
	return !slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Status == fault })
}
