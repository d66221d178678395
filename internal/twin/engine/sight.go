package engine

import (
	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

// A message that names a domain is held to that domain's sight by the writer, on the very state that
// decides it.

// permit returns the sight of a job's sender, which is nil for one who sees the whole network.
func (j *job) permit(s *state.State) (*domains.Sight, error) {
	if j.message.Domain == "" {
		return nil, nil
	}
	sight, err := domains.SightOf(s, j.message.Domain)
	if err != nil {
		return nil, err
	}
	return sight, sight.Permit(j.command)
}

func (j *job) isPermitted(s *state.State) bool {
	_, err := j.permit(s)
	return err == nil
}

// veil returns what a job's sender may see of the fields that are added to its reply.
func (j *job) veil(late map[string]any, l *loaded) map[string]any {
	if j.message.Domain == "" || l == nil {
		return late
	}
	sight, err := domains.SightOf(l.state, j.message.Domain)
	if err != nil {
		return nil
	}
	return sight.Aftermath(late)
}

// problem returns an error as a job's sender may see it. What a fault says is anyone's guess.
func (j *job) problem(err error) *events.Problem {
	p := events.AsProblem(err)
	if j.message.Domain != "" && p.Status == events.StatusFailed {
		return &events.Problem{Status: p.Status, Detail: "the command failed; the server's log says why"}
	}
	return p
}
