package httpapi

import (
	"fmt"
	"net/http"
)

// guard turns away what other sites' pages send, and gives unknown routes a problem document.
func guard(mux *http.ServeMux) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if err := origins.Check(r); err != nil {
			writeProblem(w, newProblem(http.StatusForbidden, err.Error()))
			return
		}
		if fallback, pattern := mux.Handler(r); pattern == "" {
			verdict := &statusOnly{ResponseWriter: w}
			fallback.ServeHTTP(verdict, r)
			writeProblem(w, newProblem(verdict.status, fmt.Sprintf("there is no route %s %.200s; see /openapi.json", r.Method, r.URL.Path)))
			return
		}
		mux.ServeHTTP(w, r)
	})
}

// statusOnly keeps a handler's headers and status, and drops its body.
type statusOnly struct {
	http.ResponseWriter
	status int
}

func (s *statusOnly) WriteHeader(status int)      { s.status = status }
func (s *statusOnly) Write(b []byte) (int, error) { return len(b), nil }
