package events

import (
	"maps"
	"reflect"
	"slices"
)

var commandTypes = registry[Command](Command.CommandType,
	&ImportTopology{}, &EditTopology{}, &ImportInventory{}, &SetEquipment{}, &SetMapping{},
	&SetPolicy{}, &AdvanceClock{},
	&AddService{}, &ResizeService{}, &RemoveService{}, &JoinService{}, &LeaveService{}, &ChangeBooking{}, &AddVirtualBatch{},
	&FailLink{}, &RepairLink{}, &DegradeLink{}, &MendLink{},
	&ConfigureIP{}, &SampleTraffic{},
	&SubmitPlan{}, &RunPlanner{}, &ApprovePlan{}, &RejectPlan{}, &UndoPlan{},
	&ImportHistory{}, &CreateBranch{}, &DeleteBranch{}, &PromoteBranch{}, &ReplayWhatIf{}, &CancelJob{},
	&ReportHardware{},
)

var eventTypes = registry[Payload](Payload.EventType,
	&TopologyImported{}, &MappingSet{}, &PolicySet{}, &ClockAdvanced{}, &CommandIgnored{},
	&ServiceAdded{}, &ServiceRefused{}, &ServiceResized{}, &ResizeRefused{}, &ServiceRearranged{}, &ServiceRemoved{},
	&DestinationsChanged{}, &DestinationsRefused{}, &VirtualBatchDecided{},
	&ServiceBooked{}, &ServiceStarted{}, &BookingChanged{}, &ChangeRefused{}, &BookingsMoved{}, &BookingCancelled{},
	&LinkFailed{}, &LinkRepaired{}, &LinkDegraded{}, &LinkMended{},
	&PlannerTriggered{}, &PlanProposed{}, &PlanRejected{}, &PlanStarted{}, &PlanCompleted{},
	&LightpathMoved{}, &LightpathReleased{}, &LightpathLit{},
	&TransponderSwitched{}, &ReserveAdvised{},
	&IPConfigured{}, &IPChanged{}, &TrafficChanged{}, &FlowsHit{},
	&HardwareConfirmed{}, &HardwareFaulted{}, &DriftMended{},
)

// CommandTypes lists the names of all commands.
func CommandTypes() []string { return slices.Sorted(maps.Keys(commandTypes)) }

// EventTypes lists the names of all events.
func EventTypes() []string { return slices.Sorted(maps.Keys(eventTypes)) }

// NewPayload returns an empty payload of a type of event, or nil if there is no such type.
func NewPayload(eventType string) Payload {
	if fresh := eventTypes[eventType]; fresh != nil {
		return fresh()
	}
	return nil
}

// registry gives the name of each sample a function that makes a new value of its type.
func registry[I any](name func(I) string, samples ...I) map[string]func() I {
	byName := map[string]func() I{}
	for _, sample := range samples {
		t := reflect.TypeOf(sample).Elem()
		byName[name(sample)] = func() I {
			fresh, _ := reflect.TypeAssert[I](reflect.New(t))
			return fresh
		}
	}
	return byName
}
