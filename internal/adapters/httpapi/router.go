package httpapi

import (
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/internal/adapters/access"
)

// router is a mux that knows what each of its patterns does. One that has no action is denied
// to every token.
type router struct {
	*http.ServeMux
	routes map[string]action // by pattern
}

// action is a route as the guard sees it.
type action struct {
	// name is its row in the table of roles.
	name string
	// maxBodyBytes is zero where the handler reads the body as it comes, or not at all.
	maxBodyBytes int64
	takesFile    bool
	// changes is set on a documented route that is no GET, and query has the parameters that it takes.
	changes bool
	query   []string
}

// bodyLimit is the most that a caller may send.
func (a action) bodyLimit(caller *access.Caller) int64 {
	if caller.May(access.SendLargeBody) != nil {
		return min(a.maxBodyBytes, maxCommandBytes)
	}
	return a.maxBodyBytes
}

func newRouter() *router { return &router{http.NewServeMux(), map[string]action{}} }

func (r *router) Handle(pattern string, h http.Handler) { r.handleAs("", pattern, h) }

// HandleFunc is how huma registers its routes, which name then names.
func (r *router) HandleFunc(pattern string, h func(http.ResponseWriter, *http.Request)) {
	r.Handle(pattern, http.HandlerFunc(h))
}

// handleAs registers a route that is not in the OpenAPI document.
func (r *router) handleAs(name, pattern string, h http.Handler) {
	r.routes[pattern] = action{name: name}
	r.ServeMux.Handle(pattern, h)
}

// name gives each documented route its operation id as its action.
func (r *router) name(document *huma.OpenAPI) {
	for _, file := range []string{".json", ".yaml", "-3.0.json", "-3.0.yaml"} {
		r.routes["GET /openapi"+file] = action{name: "server.openapi"}
	}
	for _, item := range document.Paths {
		for _, op := range operationsOf(item) {
			route := action{name: op.OperationID, maxBodyBytes: max(0, op.MaxBodyBytes), changes: op.Method != http.MethodGet}
			route.takesFile = op.RequestBody != nil && op.RequestBody.Content[fileType] != nil
			for _, p := range op.Parameters {
				if p.In == "query" {
					route.query = append(route.query, p.Name)
				}
			}
			r.routes[op.Method+" "+op.Path] = route
			if !access.IsPublic(op.OperationID) {
				op.Security = []map[string][]string{{"token": {}}}
			}
		}
	}
	document.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
}

func operationsOf(item *huma.PathItem) []*huma.Operation {
	return slices.DeleteFunc([]*huma.Operation{item.Get, item.Put, item.Post, item.Patch, item.Delete}, func(op *huma.Operation) bool { return op == nil })
}
