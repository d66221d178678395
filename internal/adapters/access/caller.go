package access

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/time/rate"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// Caller is the holder of a token, or anyone at all on a server that has no tokens.
type Caller struct {
	// Token is nil on a server that has none.
	Token *Token

	limiter *rate.Limiter
	life    context.Context
	end     context.CancelFunc
}

func newCaller(t *Token, perSecond int) *Caller {
	c := &Caller{Token: t, limiter: rate.NewLimiter(rate.Limit(perSecond), perSecond)}
	c.life, c.end = context.WithCancel(context.Background())
	return c
}

// Life ends when the caller is no longer let in: its token is revoked or has expired, or the
// server has got its first token.
func (c *Caller) Life() context.Context { return c.life }

// Name is the caller's name, for logs.
func (c *Caller) Name() string {
	if c.Token == nil {
		return "anonymous"
	}
	return c.Token.Name
}

// Spend counts one request against the caller's rate.
func (c *Caller) Spend() error {
	if !c.limiter.Allow() {
		return events.Overloadedf("%s has sent more than %d requests a second", c.Name(), c.limiter.Burst())
	}
	return nil
}

// May returns nil if the caller is allowed an action.
func (c *Caller) May(action string) error {
	allowed, listed := rolesByAction[action]
	switch {
	case listed && allowed == nil:
		return forbiddenf("%s is for the server's own use", action)
	case c.Token == nil, slices.Contains(allowed, c.Token.Role):
		return c.withinDomain(action)
	case !listed:
		return forbiddenf("no role allows %.80s", action)
	}
	names := make([]string, len(allowed))
	for i, role := range allowed {
		names[i] = string(role)
	}
	return forbiddenf("%s has the role %s, and %s needs %s", c.Token.Name, c.Token.Role, action, strings.Join(names, " or "))
}

var commandTypes = events.CommandTypes()

// Admit checks that the caller may send a message, and puts the caller's name on it in place of
// whatever it claims. Without tokens there is no telling, and the claim stands.
func (c *Caller) Admit(m *events.Message) error {
	if !slices.Contains(commandTypes, m.Type) {
		_, err := m.Command() // says which type may be meant
		return err
	}
	if err := c.May(m.Type); err != nil || c.Token == nil {
		return err
	}
	m.Actor, m.Verified, m.Domain = c.Token.Name, true, c.Token.Domain
	if m.Type != (*events.SubmitPlan)(nil).CommandType() {
		return nil
	}
	command, err := m.Command()
	if plan, ok := command.(*events.SubmitPlan); ok && err == nil {
		return c.admitPlan(plan)
	}
	return err
}

func (c *Caller) admitPlan(plan *events.SubmitPlan) error {
	for i, step := range plan.Steps {
		action := stepAction(&step)
		if action == "" {
			action = "plan.approve" // whoever may approve any plan gains nothing by writing it
		}
		if err := c.May(action); err != nil {
			return fmt.Errorf("steps[%d]: %w", i, err)
		}
	}
	// Under a built-in planner's name, a plan would take that planner's turn and its autonomy.
	if slices.Contains(kernel.Planners(), plan.Planner) && c.May("plan.run") != nil {
		return forbiddenf("%q is a built-in planner; submit the plan under a name of your own", plan.Planner)
	}
	return nil
}

func forbiddenf(format string, args ...any) error {
	return events.Refusedf(events.ReasonForbidden, format, args...)
}

func unauthenticatedf(format string, args ...any) error {
	return events.Refusedf(events.ReasonUnauthenticated, format, args...)
}
