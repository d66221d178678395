// Package tapi serves a branch as a Transport API 2.1.3 context over RESTCONF (RFC 8040). It keeps
// nothing of its own: a read is a view of the state, and a write is an ordinary command.
package tapi

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

const (
	mediaType    = "application/yang-data+json"
	maxBodyBytes = 1 << 20

	contextKey      = "tapi-common:context"
	topologyKey     = "tapi-topology:topology-context"
	connectivityKey = "tapi-connectivity:connectivity-context"
)

// Branch is what a request reads and writes.
type Branch interface {
	// State returns the state at a point, or the present one.
	State(ctx context.Context, at events.Point) (*state.Reader, error)
	// Do carries out a command and reads its reply into result.
	Do(ctx context.Context, c events.Command, result any) error
}

// exchange is one request.
type exchange struct {
	http.ResponseWriter
	request *http.Request
	branch  Branch
	// root is the path of RESTCONF's root, and steps is the rest, still escaped.
	root  string
	steps []string
	query url.Values
}

// Serve answers a request whose escaped path starts with root. It returns an error only where
// the server is at fault, and has then answered too.
func Serve(w http.ResponseWriter, r *http.Request, root string, branch Branch) error {
	x := &exchange{ResponseWriter: w, request: r, branch: branch, root: root}
	x.steps = strings.FieldsFunc(strings.TrimPrefix(r.URL.EscapedPath(), root), func(c rune) bool { return c == '/' })
	err := x.serve()
	if err == nil {
		return nil
	}
	f := asFault(err)
	x.reply(f.status, f.document())
	if f.status == http.StatusInternalServerError {
		return err
	}
	return nil
}

func (x *exchange) serve() error {
	methods, err := x.resource()
	if err != nil {
		return err
	}
	if read := methods[http.MethodGet]; read != nil {
		methods[http.MethodHead] = read
	}
	allowed := append(slices.Sorted(maps.Keys(methods)), http.MethodOptions)
	handle := methods[x.request.Method]
	if handle == nil {
		x.Header().Set("Allow", strings.Join(allowed, ", "))
		if x.request.Method == http.MethodOptions {
			return nil
		}
		return faultf(http.StatusMethodNotAllowed, "operation-not-supported", "this resource takes only %s", strings.Join(allowed, ", "))
	}
	if accept := x.request.Header.Get("Accept"); accept != "" && !strings.Contains(accept, "json") && !strings.Contains(accept, "/*") {
		return faultf(http.StatusNotAcceptable, "invalid-value", "replies are only in %s", mediaType)
	}
	if err := x.readQuery(); err != nil {
		return err
	}
	return handle()
}

type methods = map[string]func() error

// resource returns what can be done with the request's target.
func (x *exchange) resource() (methods, error) {
	fixed := func(body object) (methods, error) {
		return methods{http.MethodGet: func() error { x.reply(http.StatusOK, body); return nil }}, nil
	}
	var names []string
	for _, step := range x.steps {
		name, _, keyed := parseStep(step)
		name = localName(name)
		if keyed {
			name += "="
		}
		names = append(names, name)
	}
	const services = "data/context/connectivity-context"
	switch path := strings.Join(names, "/"); {
	case path == "":
		return fixed(object{"ietf-restconf:restconf": object{"data": object{}, "operations": object{}, "yang-library-version": libraryRevision}})
	case path == "yang-library-version":
		return fixed(object{"ietf-restconf:yang-library-version": libraryRevision})
	case path == "operations":
		return fixed(operationList())
	case names[0] == "operations" && len(names) == 2:
		return methods{http.MethodPost: func() error { return x.operate(names[1]) }}, nil
	case path == services, path == services+"/connectivity-service":
		return methods{http.MethodGet: x.read, http.MethodPost: x.create}, nil
	case path == services+"/connectivity-service=":
		return methods{http.MethodGet: x.read, http.MethodDelete: x.delete}, nil
	case names[0] == "data":
		return methods{http.MethodGet: x.read}, nil
	}
	return nil, events.NotFoundf("there is no resource %.200q; start at %s/data/%s", names[0], x.root, contextKey)
}

func (x *exchange) readQuery() (err error) {
	// A selection of fields has semicolons, which Go refuses in a query.
	if x.query, err = url.ParseQuery(strings.ReplaceAll(x.request.URL.RawQuery, ";", "%3B")); err != nil {
		return events.Invalidf("the query cannot be read: %v", err)
	}
	reads := x.request.Method == http.MethodGet || x.request.Method == http.MethodHead
	for _, name := range slices.Sorted(maps.Keys(x.query)) {
		known := name == "depth" || name == "fields" || name == "at" || name == "content" && x.query.Get(name) == "all"
		if !reads || !known || len(x.query[name]) > 1 {
			return events.Invalidf("the query parameter %.80q is not supported here; a read takes depth, fields and at, each once", name)
		}
	}
	return nil
}

func (x *exchange) body() ([]byte, error) {
	if kind, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type")); strings.HasSuffix(kind, "xml") {
		return nil, faultf(http.StatusUnsupportedMediaType, "invalid-value", "send %s", mediaType)
	}
	data, err := io.ReadAll(http.MaxBytesReader(x.ResponseWriter, x.request.Body, maxBodyBytes))
	if _, tooBig := errors.AsType[*http.MaxBytesError](err); tooBig {
		return nil, faultf(http.StatusRequestEntityTooLarge, "too-big", "the body is longer than %d bytes", maxBodyBytes)
	} else if err != nil {
		return nil, faultf(http.StatusBadRequest, "malformed-message", "the body cannot be read: %v", err)
	}
	return data, nil
}

func (x *exchange) reply(status int, body object) {
	x.Header().Set("Content-Type", mediaType)
	x.Header().Set("Cache-Control", "no-cache")
	x.WriteHeader(status)
	_ = json.NewEncoder(x).Encode(body) // the client has gone
}

func (x *exchange) state() (*state.Reader, error) {
	return x.branch.State(x.request.Context(), events.Point(x.query.Get("at")))
}

func (x *exchange) read() error {
	s, err := x.state()
	if err != nil {
		return err
	}
	name, value, err := descend(object{contextKey: newContext(s), "ietf-yang-library:modules-state": moduleList()}, x.steps[1:])
	if err == nil {
		value, err = narrow(value, x.query.Get("fields"), x.query.Get("depth"))
	}
	if err == nil {
		x.reply(http.StatusOK, object{name: value})
	}
	return err
}

func (x *exchange) create() error {
	input, err := x.input("connectivity-service")
	if err != nil {
		return err
	}
	if _, err := x.addService(input); err != nil {
		return err
	}
	x.WriteHeader(http.StatusCreated)
	return nil
}

func (x *exchange) delete() error {
	_, keys, _ := parseStep(x.steps[len(x.steps)-1])
	return x.removeService(strings.Join(keys, ","))
}

// addService returns the new service's uuid, and says in the reply's header where it is.
func (x *exchange) addService(input object) (string, error) {
	s, err := x.state()
	if err != nil {
		return "", err
	}
	request, err := newRequest(s.Graph, input)
	if err != nil {
		return "", err
	}
	if id, taken := findService(s, request.ID); taken && id != request.ID {
		return "", events.InUsef("the uuid %s is that of service %q", request.ID, id)
	}
	var result events.ServiceResult
	if err := x.branch.Do(x.request.Context(), &events.AddService{Request: request}, &result); err != nil {
		return "", err
	}
	uuid := serviceUUID(result.ID)
	x.Header().Set("Location", x.root+"/data/"+contextKey+"/"+connectivityKey+"/connectivity-service="+uuid)
	return uuid, nil
}

func (x *exchange) removeService(uuidOrName string) error {
	s, err := x.state()
	if err != nil {
		return err
	}
	id, found := findService(s, uuidOrName)
	if !found {
		return events.NotFoundf("there is no connectivity-service %.200q", uuidOrName)
	}
	if err := x.branch.Do(x.request.Context(), &events.RemoveService{ID: id}, new(events.Ack)); err != nil {
		return err
	}
	x.WriteHeader(http.StatusNoContent)
	return nil
}

func findService(s *state.Reader, uuidOrName string) (id string, found bool) {
	if s.Service(uuidOrName) != nil {
		return uuidOrName, true
	}
	for svc := range s.All() {
		if strings.EqualFold(serviceUUID(svc.ID), uuidOrName) {
			return svc.ID, true
		}
	}
	return "", false
}
