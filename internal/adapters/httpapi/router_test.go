package httpapi

import (
	"net/http"
	"slices"
	"testing"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/metrics"
)

func TestEveryRouteHasItsRoles(t *testing.T) {
	r := newAPI(Config{Metrics: metrics.New()}).router
	for _, route := range r.unlisted() {
		t.Errorf("no token may use %s: add its action to the table in adapters/access/roles.go", route)
	}
	before := len(r.unlisted())
	r.Handle("GET /forgotten", http.NotFoundHandler())
	if len(r.unlisted()) != before+1 {
		t.Error("a route without an action went unnoticed")
	}
}

// unlisted returns the patterns for which it has not been decided who may use them.
func (r *router) unlisted() (patterns []string) {
	for pattern, a := range r.routes {
		if !access.IsListed(a.name) {
			patterns = append(patterns, pattern+" ("+a.name+")")
		}
	}
	slices.Sort(patterns)
	return patterns
}
