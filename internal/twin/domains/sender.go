package domains

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
)

// Sender is the domain to which the sender of a command is bound. It is empty for one who sees the whole network.
type Sender string

// Permit holds a command to the sender's view of the very state that decides it. It returns that view, which
// is nil for one who sees the whole network.
func (d Sender) Permit(s *state.Reader, c events.Command) (*DomainView, error) {
	if d == "" {
		return nil, nil
	}
	view, err := ViewOf(s, string(d))
	if err != nil {
		return nil, err
	}
	return view, view.Permit(c)
}

// Aftermath returns what the sender may see of the fields that are added to its reply.
func (d Sender) Aftermath(s *state.Reader, fields map[string]any) map[string]any {
	if d == "" {
		return fields
	}
	view, err := ViewOf(s, string(d))
	if err != nil {
		return nil
	}
	return view.Aftermath(fields)
}

// Problem returns an error as the sender may see it. The text of a fault could name anything.
func (d Sender) Problem(err error) *events.Problem {
	p := events.AsProblem(err)
	if d != "" && p.Status == events.StatusFailed {
		return &events.Problem{Status: p.Status, Detail: "the command failed; the server's log says why"}
	}
	return p
}
