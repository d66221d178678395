package httpapi

import (
	"net/http"
	"regexp"
	"slices"
	"testing"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/metrics"
)

func TestEveryRouteHasItsRoles(t *testing.T) {
	r := newAPI(Config{Metrics: metrics.New()}).router
	for _, route := range r.unlisted() {
		t.Errorf("no token may use %s: add its action to the table in internal/adapters/access/roles.go", route)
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

func TestEveryOperationIsNamedAndExplained(t *testing.T) {
	subjectAndVerb := regexp.MustCompile(`^[a-z-]+\.[a-z]+$`)
	for path, item := range newAPI(Config{Metrics: metrics.New()}).huma.OpenAPI().Paths {
		for _, op := range operationsOf(item) {
			if !subjectAndVerb.MatchString(op.OperationID) || op.Summary == "" {
				t.Errorf("%s %s has the id %q and the summary %q", op.Method, path, op.OperationID, op.Summary)
			}
			for _, p := range op.Parameters {
				if p.In != "path" && p.Description == "" {
					t.Errorf("%s does not say what %s is", op.OperationID, p.Name)
				}
			}
		}
	}
}
