package ownplanner_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestPublishedEventsFitTheirSchema(t *testing.T) {
	s := servertest.Start(t)
	b := s.On(t, events.Main)
	var document struct {
		Components struct{ Schemas map[string]*schema }
	}
	twintest.Must(t, b.Call(t.Context(), http.MethodGet, "/openapi.json", nil, nil, &document))
	registry := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	for name, read := range document.Components.Schemas {
		registry.Map()[name] = read.forHuma()
	}
	event := registry.Map()["Event"]
	if event == nil || len(event.OneOf) != len(events.EventTypes()) {
		t.Fatalf("the schema Event does not have every type: %+v", event)
	}
	faults := func(message any) []error {
		var result huma.ValidateResult
		huma.Validate(registry, event, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, message, &result)
		return result.Errors
	}

	feed, err := s.NATS.SubscribeSync("flextwin.evt.main.>")
	twintest.Must(t, err)
	twintest.Must(t, s.NATS.Flush())
	b.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("a", 2), twintest.Cut(),
		&events.AdvanceClock{Duration: 1e9}, &events.RemoveService{ID: "a"})
	for range b.View("").Seq {
		published, err := feed.NextMsg(servertest.Patience)
		twintest.Must(t, err)
		var message map[string]any
		twintest.Must(t, json.Unmarshal(published.Data, &message))
		if wrong := faults(message); len(wrong) > 0 {
			t.Errorf("%s: %v", published.Data, wrong)
		}
		message["data"] = map[string]any{"unknown": 1}
		if len(faults(message)) == 0 {
			t.Errorf("the schema takes any data for %s", message["type"])
		}
	}
}

// schema is the part of JSON Schema that the document uses. huma.Schema can only be written.
type schema struct {
	Ref                  string `json:"$ref"`
	Type                 any
	Enum                 []any
	Required             []string
	Properties           map[string]*schema
	AdditionalProperties any
	Items                *schema
	OneOf                []*schema
}

func (s *schema) forHuma() *huma.Schema {
	if s == nil {
		return nil
	}
	h := &huma.Schema{Ref: s.Ref, Enum: s.Enum, Required: s.Required, Items: s.Items.forHuma(), Properties: map[string]*huma.Schema{}}
	if orNull, ok := s.Type.([]any); ok {
		s.Type, h.Nullable = orNull[0], true
	}
	h.Type, _ = s.Type.(string)
	h.AdditionalProperties = s.AdditionalProperties != false
	for name, property := range s.Properties {
		h.Properties[name] = property.forHuma()
	}
	for _, choice := range s.OneOf {
		h.OneOf = append(h.OneOf, choice.forHuma())
	}
	h.PrecomputeMessages()
	return h
}
