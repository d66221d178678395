package httpapi

import (
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
)

// eventSchemas adds the schema "Event" to the OpenAPI document: a message on flextwin.evt, with
// the data that goes with each type. No route has these types in its signature.
func (a *api) eventSchemas() {
	registry := a.huma.OpenAPI().Components.Schemas
	event := huma.SchemaFromType(registry, reflect.TypeFor[events.Record]())
	event.Description = "A message on the NATS subject flextwin.evt.<branch>.<type>."
	for _, payload := range events.Payloads() {
		event.OneOf = append(event.OneOf, &huma.Schema{Title: payload.EventType(), Type: huma.TypeObject, Properties: map[string]*huma.Schema{
			"type": {Type: huma.TypeString, Enum: []any{payload.EventType()}},
			"data": registry.Schema(reflect.TypeOf(payload), true, ""),
		}})
	}
	registry.Map()["Event"] = event
	// A webhook is OpenAPI's only word for a message that the server starts.
	a.huma.OpenAPI().Webhooks = map[string]*huma.PathItem{"event": {Post: &huma.Operation{
		OperationID: "event", Summary: "An event, published over NATS and not over HTTP",
		RequestBody: &huma.RequestBody{Content: map[string]*huma.MediaType{
			"application/json": {Schema: &huma.Schema{Ref: "#/components/schemas/Event"}},
		}},
	}}}
}
