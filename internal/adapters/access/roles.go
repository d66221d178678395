package access

import (
	"slices"

	"flextwin/events"
)

// Role is what a token may do.
type Role string

// The roles. They are not a ladder: a device reports cuts and reads nothing.
const (
	Viewer   Role = "viewer"
	Planner  Role = "planner"
	Device   Role = "device"
	Operator Role = "operator"
	Admin    Role = "admin"
)

var roles = []Role{Viewer, Planner, Device, Operator, Admin}

// The actions that are neither a route nor a command.
const (
	HearEvents    = "nats.events"
	PlayEvents    = "nats.replay"
	ActAsDevice   = "nats.devices"
	ActAsWorker   = "nats.work"
	SeeDatabase   = "server.database"
	SendLargeBody = "command.large"
)

// public is the actions that need no token. They tell nothing of the network.
var public = []string{"server.alive", "server.ready", "server.openapi", "restconf.root", "server.page"}

// grants says who may do what. An action is a route's operation id or a command's type, and one
// that is not listed is denied to every token. docs/access.md says the same for people.
var grants = []struct {
	roles   []Role
	actions []string
}{
	{roles, []string{
		"server.show", "token.whoami",
		"command.send", // only the envelope: what it carries is judged by its own type
	}},
	{[]Role{Viewer, Planner, Operator, Admin}, []string{
		"state.show", "spectrum.show", "qot.estimate", "policy.show", "history.verify", "service.why", "history.export", "topology.export",
		"audit.list", "audit.availability", "audit.outages", "audit.refusals",
		"branch.list", "branch.diff", "whatif.cuts", "plan.list", "plan.show",
		"hardware.show", "drift.show", "projection.list", "job.list", "server.metrics", HearEvents,
		"event.stream", "history.marks", "history.series", "policy.keys",
		"booking.earliest", "booking.load", "booking.matrix", "power.show", "power.energy", "power.advise",
		"domain.list", "domain.broker", "function.list", "mapping.show", "multicast.compare", "split.compare",
		"vnet.list", "vnet.show", "vnet.read", "ip.show", "ip.cut",
		"restconf.serve", // what it changes, it changes by commands
	}},
	// Solving changes nothing, but takes a core for minutes, so a viewer may not.
	{[]Role{Planner, Operator, Admin}, []string{"plan.submit", "solve.run", "solve.stream", "solve.split"}},
	{[]Role{Device, Operator, Admin}, []string{"link.fail", "link.repair", "traffic.sample"}},
	{[]Role{Operator, Admin}, []string{
		"service.add", "service.resize", "service.remove", "policy.set", "clock.advance",
		"topology.import", "topology.edit", "history.import", "demand.import", "inventory.import", "off-limits.import",
		"equipment.set", "link.degrade", "link.mend",
		"booking.change", "service.join", "service.leave", "vnet.add", "vnet.batch", "vnet.remove", "mapping.set", "mapping.solve", "ip.configure",
		"plan.run", "plan.approve", "plan.reject", "plan.undo",
		"branch.create", "branch.delete", "branch.promote", "whatif.replay", "job.cancel",
		"drift.fix", "hardware.fault", PlayEvents, SendLargeBody,
	}},
	{[]Role{Operator}, []string{ActAsController}},
	{[]Role{Device, Admin}, []string{ActAsDevice}},
	{[]Role{Admin}, []string{
		"token.create", "token.list", "token.revoke", "backup.create", "backup.restore", "projection.rebuild", "server.doctor",
		SeeDatabase, ActAsWorker,
	}},
	// The server's own driver sends it, and no client may, even where there are no tokens.
	{nil, []string{"hardware.report"}},
}

// stepActions gives each step of a plan the action that it amounts to, so that nobody can do
// by a plan what they could not do by a command.
var stepActions = map[string]string{
	events.OpMove: "plan.submit", events.OpRelease: "plan.submit", events.OpLight: "plan.submit",
	events.OpRearrange: "plan.submit", events.OpReschedule: "plan.submit", events.OpIP: "ip.configure",
	events.OpAdd: "service.add", events.OpResize: "service.resize", events.OpRemove: "service.remove",
	events.OpTopology: "topology.import", events.OpPolicy: "policy.set", events.OpMapping: "mapping.set",
}

var rolesByAction = func() map[string][]Role {
	byAction := map[string][]Role{}
	for _, g := range grants {
		for _, action := range g.actions {
			byAction[action] = g.roles
		}
	}
	return byAction
}()

func stepAction(step *events.Step) string {
	if step.Op == events.OpRearrange && step.Request != nil {
		return "service.resize" // it changes the service's terms too
	}
	return stepActions[step.Op]
}

// IsPublic reports whether an action needs no token.
func IsPublic(action string) bool { return slices.Contains(public, action) }

// IsListed reports whether it has been decided who may do an action.
func IsListed(action string) bool {
	_, listed := rolesByAction[action]
	return listed || IsPublic(action)
}
