package httpapi

import (
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

type policyKeyList struct {
	Keys []state.PolicyKey `json:"keys"`
}

func (a *api) policyRoutes() {
	commandRoute[events.SetPolicy, events.PolicyResult](a, operation(http.MethodPatch, "policy.set", "policy", "Change some policy keys"))
	stateRoute(a, get("policy.show", "policy", "Every policy key with its value"), func(s *state.Reader, _ *AtPoint) (events.PolicyResult, error) {
		return events.PolicyResult{Ack: events.OK(s.Seq), Policy: s.Policy.Settings()}, nil
	})
	route(a, get("policy.keys", "/v1/policy-keys", "Every policy key with its default, and what it takes"),
		func(context.Context, *struct{}) (policyKeyList, error) { return policyKeyList{state.PolicyKeys()}, nil })
}
