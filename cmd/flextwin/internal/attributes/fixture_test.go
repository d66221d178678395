package attributes_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// samples has values for the attributes that would not be valid with a made-up one.
var samples = map[string]any{"Priority": events.High}

// fieldsOf returns a struct's fields by name, with those of embedded structs in their place.
func fieldsOf(pointer any) map[string]reflect.Value {
	v, fields := reflect.ValueOf(pointer).Elem(), map[string]reflect.Value{}
	for _, f := range reflect.VisibleFields(v.Type()) {
		if !f.Anonymous {
			fields[f.Name] = v.FieldByIndex(f.Index)
		}
	}
	return fields
}

func jsonName(attribute string) string {
	f, _ := reflect.TypeFor[events.Attributes]().FieldByName(attribute)
	name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return name
}

// fill gives v, and all that it holds, a value that is not zero.
func fill(v reflect.Value, name string) {
	switch sample, given := samples[name]; {
	case given:
		v.Set(reflect.ValueOf(sample))
	case v.Kind() == reflect.String:
		v.SetString(strings.ToLower(name))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.Struct:
		for name, field := range fieldsOf(v.Addr().Interface()) {
			fill(field, name)
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), name)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0), name)
	case v.Kind() == reflect.Map:
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(key, name)
		fill(value, name)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, value)
	default:
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	}
}

func allAttributes() (a events.Attributes) {
	fill(reflect.ValueOf(&a).Elem(), "")
	return a
}

// eachAttribute returns, by its name, each attribute set alone.
func eachAttribute() map[string]events.Attributes {
	alone := map[string]events.Attributes{}
	for name := range fieldsOf(new(events.Attributes)) {
		var a events.Attributes
		fill(fieldsOf(&a)[name], name)
		alone[name] = a
	}
	return alone
}

func virtualNetwork() events.VirtualNetwork {
	return events.VirtualNetwork{Kind: events.Transparent, Links: []events.VirtualLink{{From: "A", To: "B", Slices: 1}}}
}

// everyKind returns a request of each kind. No request may have all fields, but each field is set in one of these.
func everyKind(a events.Attributes) []events.Request {
	const hour = events.Duration(time.Hour)
	all := []events.Request{
		{ID: "placed", From: "A", To: "B", Gbps: 100, Route: []string{"A", "B"}, FirstSlice: new(20), Width: 3},
		{ID: "plain", From: "A", To: "B", Slices: 2, Direction: events.OneWay, Duration: 24 * hour, Seed: 7},
		{ID: "protected", From: "A", To: "B", Slices: 1, Protect: true},
		{ID: "multicast", From: "A", Destinations: []string{"B", "C"}, Slices: 1},
		{ID: "chain", From: "A", To: "B", Slices: 1, Chain: []events.Stage{{Function: "firewall"}}},
		{ID: "virtual", Virtual: new(virtualNetwork())},
		{ID: "booking", From: "A", To: "C", Slices: 1, Start: epoch.Add(time.Hour), Deadline: epoch.Add(9 * time.Hour), Duration: 4 * hour, Lead: hour / 60},
	}
	for i := range all {
		all[i].SetAttributes(a)
	}
	return all
}

// branch is a state with its log.
type branch struct {
	kernel.Runner
	log []events.Event
}

func fork(s *state.Reader) *branch {
	b := &branch{Runner: kernel.Runner{State: state.Begin(s)}}
	b.Emit = func(e events.Event) error {
		b.log = append(b.log, e)
		return nil
	}
	return b
}

// newBranch has some services on a triangle, which is the domain "own".
func newBranch(t *testing.T, requests ...events.Request) *branch {
	t.Helper()
	network := twintest.Triangle()
	network.Grid.Slices, network.Modes = 32, []events.Mode{{Name: "100G", Gbps: 100, GHz: 37.5, ReachKM: 1000}}
	network.Nodes = []events.Node{
		{Name: "A", Domain: "own"}, {Name: "B", Domain: "own"}, {Name: "C", Domain: "own", Functions: map[string]int{"firewall": 9}}, {Name: "D", Domain: "other"},
	}
	network.Links = append(network.Links, events.Link{A: "C", B: "D", KM: 100})
	b := fork(state.New().Reader)
	b.do(t, &events.ImportTopology{Network: network})
	for _, r := range requests {
		b.do(t, &events.AddService{Request: r})
	}
	return b
}

func (b *branch) do(t *testing.T, c events.Command) {
	t.Helper()
	decided, err := b.Do(kernel.Later(b.State.Time, epoch), "test", c)
	twintest.Must(t, err)
	if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil {
		t.Fatal(refusal)
	}
}

// wantAttributes checks that a state has so many services and bookings, each with all attributes.
func wantAttributes(t *testing.T, s *state.Reader, count int) {
	t.Helper()
	services := s.View("").Services
	twintest.Same(t, "the number of services", len(services), count)
	for _, svc := range services {
		twintest.Same(t, "the attributes of "+svc.ID, svc.Attributes(), allAttributes())
	}
}
