package engine

import (
	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

// A message that names a domain is held to that domain's sight by the writer, on the very state that
// decides it.

// permit returns the sight of a command's sender, which is nil for one who sees the whole network.
func (sub *submission) permit(s *state.Reader) (*domains.DomainView, error) {
	if sub.message.Domain == "" {
		return nil, nil
	}
	view, err := domains.ViewOf(s, sub.message.Domain)
	if err != nil {
		return nil, err
	}
	return view, view.Permit(sub.command)
}

func (sub *submission) isPermitted(s *state.Reader) bool {
	_, err := sub.permit(s)
	return err == nil
}

// redact returns what a command's sender may see of the fields that are added to its reply.
func (sub *submission) redact(late map[string]any, l *loaded) map[string]any {
	if sub.message.Domain == "" || l == nil {
		return late
	}
	view, err := domains.ViewOf(l.state.Reader, sub.message.Domain)
	if err != nil {
		return nil
	}
	return view.Aftermath(late)
}

// problem returns an error as a command's sender may see it. What a fault says is anyone's guess.
func (sub *submission) problem(err error) *events.Problem {
	p := events.AsProblem(err)
	if sub.message.Domain != "" && p.Status == events.StatusFailed {
		return &events.Problem{Status: p.Status, Detail: "the command failed; the server's log says why"}
	}
	return p
}
