package httpapi

import (
	"cmp"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/whatif"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// schemaNames has the types whose names make sense only beside their package's. Any other schema has
// its type's name, and huma panics if two have the same. To rename a type, list its old name here.
var schemaNames = map[reflect.Type]string{
	reflect.TypeFor[Info]():                                         "Server",
	reflect.TypeFor[lagList]():                                      "ProjectionLagList",
	reflect.TypeFor[virtualFile]():                                  "VirtualNetworkFile",
	reflect.TypeFor[events.Problem]():                               "CommandProblem",
	reflect.TypeFor[events.Message]():                               "CommandMessage",
	reflect.TypeFor[events.Request]():                               "ServiceRequest",
	reflect.TypeFor[events.Row]():                                   "HistoryRow",
	reflect.TypeFor[events.Step]():                                  "PlanStep",
	reflect.TypeFor[events.Stage]():                                 "ChainStage",
	reflect.TypeFor[events.Load]():                                  "DesignLoad",
	reflect.TypeFor[events.Range]():                                 "FrequencyRange",
	reflect.TypeFor[events.Rate]():                                  "TrafficRate",
	reflect.TypeFor[events.Element]():                               "LineElement",
	reflect.TypeFor[events.Attempt]():                               "RouteAttempt",
	reflect.TypeFor[events.World]():                                 "WhatIfWorld",
	reflect.TypeFor[events.Parting]():                               "WhatIfParting",
	reflect.TypeFor[events.Fate]():                                  "WhatIfFate",
	reflect.TypeFor[events.Carrier]():                               "IPCarrier",
	reflect.TypeFor[events.Anomaly]():                               "TrafficAnomaly",
	reflect.TypeFor[events.Channel]():                               "InventoryChannel",
	reflect.TypeFor[events.Roadm]():                                 "ROADM",
	reflect.TypeFor[audit.Trail]():                                  "AuditPage",
	reflect.TypeFor[audit.Entry]():                                  "AuditEntry",
	reflect.TypeFor[twin.LinkView]():                                "LinkState",
	reflect.TypeFor[twin.ServiceView]():                             "ServiceState",
	reflect.TypeFor[twin.LightpathView]():                           "LightpathState",
	reflect.TypeFor[projections.DomainView]():                       "State",
	reflect.TypeFor[projections.Lag]():                              "ProjectionLag",
	reflect.TypeFor[projections.Plans]():                            "PlanList",
	reflect.TypeFor[projections.Marks]():                            "MarkList",
	reflect.TypeFor[projections.VNets]():                            "VNetList",
	reflect.TypeFor[projections.Sample]():                           "SeriesSample",
	reflect.TypeFor[projections.DrawAt]():                           "PowerSample",
	reflect.TypeFor[projections.Footprint]():                        "MulticastFootprint",
	reflect.TypeFor[projections.IPLink]():                           "IPLinkState",
	reflect.TypeFor[projections.Slot]():                             "HeldSlot",
	reflect.TypeFor[projections.Report[projections.Availability]](): "AvailabilityPage",
	reflect.TypeFor[projections.Report[projections.Outage]]():       "OutagePage",
	reflect.TypeFor[projections.Report[projections.Refusals]]():     "RefusalsPage",
	reflect.TypeFor[kernel.EditResult]():                            "TopologyEditResult",
	reflect.TypeFor[engine.Fault]():                                 "LogFault",
	reflect.TypeFor[whatif.Standing]():                              "ServiceStanding",
	reflect.TypeFor[whatif.Difference]():                            "BranchDifference",
	reflect.TypeFor[whatif.Cut]():                                   "CutLoss",
	reflect.TypeFor[solve.Request]():                                "SolveRequest",
	reflect.TypeFor[solve.Report]():                                 "SolveResult",
	reflect.TypeFor[solve.SplitReport]():                            "SplitResult",
	reflect.TypeFor[solve.Lightpath]():                              "SolvedLightpath",
	reflect.TypeFor[solve.Transponder]():                            "TransponderPrice",
	reflect.TypeFor[solve.Item]():                                   "BillItem",
	reflect.TypeFor[solve.Site]():                                   "BillSite",
	reflect.TypeFor[solve.BuiltLink]():                              "BillLink",
	reflect.TypeFor[exact.Standing]():                               "GoalStanding",
	reflect.TypeFor[milp.Size]():                                    "ModelSize",
	reflect.TypeFor[qot.PathReport]():                               "PathQuality",
	reflect.TypeFor[qot.ModeReport]():                               "ModeQuality",
	reflect.TypeFor[qot.LinkReport]():                               "LinkQuality",
	reflect.TypeFor[qot.Stage]():                                    "ElementQuality",
	reflect.TypeFor[green.View]():                                   "Mapping",
	reflect.TypeFor[green.LinkView]():                               "MappedLink",
	reflect.TypeFor[green.Solved]():                                 "SolvedMapping",
	reflect.TypeFor[reserve.Report]():                               "ReserveAdvice",
	reflect.TypeFor[reserve.Option]():                               "ReserveOption",
	reflect.TypeFor[reserve.Traffic]():                              "ReserveTraffic",
	reflect.TypeFor[hardware.Inspection]():                          "Devices",
	reflect.TypeFor[hardware.Entry]():                               "DeviceEntry",
	reflect.TypeFor[hardware.Pool]():                                "DevicePool",
	reflect.TypeFor[hardware.Fault]():                               "DeviceFault",
	reflect.TypeFor[hardware.Injected]():                            "DeviceFaultResult",
	reflect.TypeFor[hardware.Difference]():                          "DriftDifference",
	reflect.TypeFor[access.Order]():                                 "NewToken",
	reflect.TypeFor[access.Issued]():                                "IssuedToken",
	reflect.TypeFor[doctor.Report]():                                "DoctorReport",
	reflect.TypeFor[doctor.Finding]():                               "DoctorFinding",
	reflect.TypeFor[backup.Totals]():                                "BackupTotals",

	reflect.TypeOf(whatif.Difference{}.Services):       "ServiceDifference",
	reflect.TypeOf(whatif.Difference{}.Lightpaths):     "LightpathDifference",
	reflect.TypeOf(whatif.Difference{}.Network).Elem(): "NetworkChange",
}

func newSchemas() huma.Registry {
	registry := huma.NewMapRegistry("#/components/schemas/", func(t reflect.Type, hint string) string {
		for t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return cmp.Or(schemaNames[t], huma.DefaultSchemaNamer(t, hint))
	})
	registry.RegisterTypeAlias(reflect.TypeFor[events.Setting](), reflect.TypeFor[textOrNumber]())
	registry.RegisterTypeAlias(reflect.TypeFor[events.Point](), reflect.TypeFor[textOrNumber]())
	return registry
}

type textOrNumber struct{}

func (textOrNumber) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeInteger}}}
}

func schemaOf[T any](a *api) *huma.Schema {
	return a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")
}

// describeVersion adds the key that a network has in an export, and may have in a request.
func (a *api) describeVersion() {
	network := a.huma.OpenAPI().Components.Schemas.SchemaFromRef(schemaOf[events.Network](a).Ref)
	network.Properties["version"] = &huma.Schema{Type: huma.TypeInteger, Description: "An export's version. It is checked, and not kept."}
}

// describeEvents adds the schema "Event" to the OpenAPI document: a message on flextwin.evt, with
// the data that goes with each type. No route has these types in its signature.
func (a *api) describeEvents() {
	registry := a.huma.OpenAPI().Components.Schemas
	event := huma.SchemaFromType(registry, reflect.TypeFor[events.Record]())
	event.Description = "A message on the NATS subject flextwin.evt.<branch>.<type>."
	for _, eventType := range events.EventTypes() {
		event.OneOf = append(event.OneOf, &huma.Schema{Title: eventType, Type: huma.TypeObject, Properties: map[string]*huma.Schema{
			"type": {Type: huma.TypeString, Enum: []any{eventType}},
			"data": registry.Schema(reflect.TypeOf(events.NewPayload(eventType)), true, ""),
		}})
	}
	registry.Map()["Event"] = event
	// A webhook is OpenAPI's only word for a message that the server starts.
	a.huma.OpenAPI().Webhooks = map[string]*huma.PathItem{"event": {Post: &huma.Operation{
		OperationID: "event.publish", Summary: "An event, published over NATS and not over HTTP",
		RequestBody: &huma.RequestBody{Content: map[string]*huma.MediaType{
			jsonType: {Schema: &huma.Schema{Ref: "#/components/schemas/Event"}},
		}},
	}}}
}
