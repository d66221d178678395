package contract

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/versions"
)

type object = map[string]any

type openAPI struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]object }
}

type operation struct {
	OperationID string
	Parameters  []struct {
		Name, In string
		Required bool
		Schema   object
	}
	RequestBody struct{ Content content }
	Responses   map[string]struct{ Content content }
}

type content map[string]struct{ Schema object }

func TestContractOfTheAPI(t *testing.T) {
	t.Parallel()
	var document openAPI
	twintest.Must(t, servertest.Start(t).On(t, events.Main).Call(t.Context(), http.MethodGet, "/openapi.json", nil, nil, &document))

	routes := newSchemas(document.Components.Schemas)
	for address, methods := range document.Paths {
		for method, op := range methods {
			routes.addOperation(address+" "+strings.ToUpper(method), op)
		}
	}
	promises.Check(t, "testdata/http.txt", routes.facts)

	published := newSchemas(document.Components.Schemas)
	published.addNamed("Event", sent)
	promises.Check(t, "testdata/events.txt", published.facts)
}

func TestContractOfTheNATSCommands(t *testing.T) {
	t.Parallel()
	values := map[string]any{"message": events.Message{}}
	for _, name := range events.CommandTypes() {
		values["type "+name], _ = events.Message{Type: name, Data: []byte("{}")}.Command() // an empty one need not be valid
	}
	promises.Check(t, "testdata/nats_commands.txt", factsOfJSON(t, values))
}

func TestContractOfTheBackup(t *testing.T) {
	t.Parallel()
	facts := factsOfJSON(t, map[string]any{"line": backup.Item{}})
	// An earlier release takes a field more for damage, so here even an addition needs a new version.
	facts[fmt.Sprint("version ", versions.Backup)] = fmt.Sprint(len(facts), " facts")
	promises.Check(t, "testdata/backup.txt", facts)
}

// factsOfJSON is for what flextwin takes in that the OpenAPI document does not describe.
func factsOfJSON(t *testing.T, values map[string]any) promises.Facts {
	registry, roots := huma.NewMapRegistry("#/", huma.DefaultSchemaNamer), map[string]*huma.Schema{}
	for name, value := range values {
		roots[name] = registry.Schema(reflect.TypeOf(value), true, "")
	}
	encoded, err := json.Marshal([]any{registry.Map(), roots})
	twintest.Must(t, err)
	var plain [2]map[string]object
	twintest.Must(t, json.Unmarshal(encoded, &plain))
	s := newSchemas(plain[0])
	for name, root := range plain[1] {
		s.add(name, root, taken)
	}
	return s.facts
}

// way says whether flextwin sends something or takes it. Only in what it takes does a new field
// that is required break a promise.
type way bool

const (
	sent  way = false
	taken way = true
)

// schemas turns JSON schemas, and all that they refer to, into facts. It leaves out their prose.
type schemas struct {
	named map[string]object
	facts promises.Facts
	done  map[way]map[string]bool
}

func newSchemas(named map[string]object) *schemas {
	return &schemas{named, promises.Facts{}, map[way]map[string]bool{sent: {}, taken: {}}}
}

func (s *schemas) addOperation(name string, op operation) {
	var needs []string
	for _, p := range op.Parameters {
		s.add(name+" "+p.In+" "+p.Name, p.Schema, taken)
		if p.Required {
			needs = append(needs, p.Name)
		}
	}
	slices.Sort(needs)
	s.facts[name] = op.OperationID + listed(", needs ", needs, "")
	for media, body := range op.RequestBody.Content {
		s.add(name+" body "+media, body.Schema, taken)
	}
	for status, reply := range op.Responses {
		if len(reply.Content) == 0 {
			s.facts[name+" reply "+status] = ""
		}
		for media, body := range reply.Content {
			s.add(name+" reply "+status+" "+media, body.Schema, sent)
		}
	}
}

func (s *schemas) addNamed(name string, w way) {
	if !s.done[w][name] {
		s.done[w][name] = true
		s.add(name, s.named[name], w)
	}
}

func (s *schemas) add(name string, schema object, w way) { s.facts[name] = s.text(name, schema, w) }

// text says what a value is. Its properties, variants and choices become facts of their own.
func (s *schemas) text(name string, schema object, w way) string {
	var parts []string
	for _, keyword := range slices.Sorted(maps.Keys(schema)) {
		value := schema[keyword]
		inner, _ := value.(object)
		list, _ := value.([]any)
		switch keyword {
		case "description", "title", "examples", "required":
		case "$ref":
			target := path.Base(fmt.Sprint(value))
			s.addNamed(target, w)
			parts = append(parts, target)
		case "type":
			parts = slices.Insert(parts, 0, strings.ReplaceAll(strings.Trim(fmt.Sprint(value), "[]"), " ", " or "))
		case "items", "additionalProperties":
			if inner != nil {
				parts = append(parts, "of "+s.text(name+"[]", inner, w))
			}
		case "properties":
			s.addProperties(name, inner, schema["required"], w)
		case "enum":
			for _, choice := range list {
				s.facts[fmt.Sprintf("%s = %v", name, choice)] = ""
			}
		case "oneOf", "anyOf", "allOf":
			for _, item := range list {
				variant, _ := item.(object)
				s.add(fmt.Sprintf("%s(%v)", name, cmp.Or(variant["title"], variant["$ref"], variant["type"])), variant, w)
			}
		default:
			parts = append(parts, fmt.Sprintf("%s=%v", keyword, value))
		}
	}
	return cmp.Or(strings.Join(parts, " "), "any")
}

func (s *schemas) addProperties(name string, properties object, required any, w way) {
	listedAsRequired, _ := required.([]any)
	var needs []string
	for _, key := range slices.Sorted(maps.Keys(properties)) {
		property, _ := properties[key].(object)
		s.add(name+"."+key, property, w)
		if slices.Contains(listedAsRequired, any(key)) {
			s.facts[name+"."+key] += ", always"
			needs = append(needs, key)
		}
	}
	if w == taken {
		s.facts[name+" needs"] = cmp.Or(strings.Join(needs, ", "), "nothing")
	}
}
