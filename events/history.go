package events

import (
	"cmp"
	"time"
)

// The actions of a history's rows.
const (
	ActionAdd    = "add"
	ActionRemove = "remove"
	ActionResize = "resize"
	ActionFail   = "fail"
	ActionRepair = "repair"
)

// Row is one line of a history. A removal uses only the request's ID, and a resize also its size.
// A failure or repair names its link by From and To, or by Link where links are parallel.
type Row struct {
	// Line is where the row stood in its file, for messages.
	Line   int       `json:"line,omitempty"`
	Time   time.Time `json:"time"`
	Action string    `json:"action"`
	Request
	Link  string `json:"link,omitempty"`
	Actor string `json:"actor,omitempty"`
}

// Command returns what the row asks for, or what is wrong with it on any network.
func (r *Row) Command() (Command, error) {
	var c Command
	switch r.Action {
	case ActionAdd:
		c = &AddService{r.Request}
	case ActionRemove:
		c = &RemoveService{ID: r.ID}
	case ActionResize:
		c = &ResizeService{r.ID, r.Gbps, r.Slices}
	case ActionFail:
		c = &FailLink{LinkRef: LinkRef{r.Link, r.From, r.To}}
	case ActionRepair:
		c = &RepairLink{LinkRef: LinkRef{r.Link, r.From, r.To}}
	default:
		return nil, invalidField("action", "action is %.80q; use add, remove, resize, fail or repair", r.Action)
	}
	return c, cmp.Or(CheckTime(r.Time), checkID("actor", r.Actor, maxNameBytes), c.Validate())
}

// Row returns the row of a history that an event answers, if it answers one.
func (e Event) Row() (Row, bool) {
	row := Row{Time: e.Time, Actor: e.Actor}
	onLink := func(action string, l LinkRef) { row.Action, row.Link, row.From, row.To = action, l.Link, l.A, l.B }
	switch data := e.Data.(type) {
	case *ServiceAdded:
		row.Action, row.Request = ActionAdd, data.Request
	case *ServiceRefused:
		row.Action, row.Request = ActionAdd, data.Request
	case *ServiceRemoved:
		if !data.Expired {
			row.Action, row.ID = ActionRemove, data.ID
		}
	case *ServiceResized:
		row.Action, row.Request = ActionResize, Request{ID: data.ID, Gbps: data.Gbps, Slices: data.Slices}
	case *ResizeRefused:
		row.Action, row.Request = ActionResize, Request{ID: data.ID, Gbps: data.Gbps, Slices: data.Slices}
	case *LinkFailed:
		onLink(ActionFail, data.LinkRef)
	case *LinkRepaired:
		onLink(ActionRepair, data.LinkRef)
	case *CommandIgnored:
		switch data.Command {
		case (*RemoveService)(nil).CommandType():
			row.Action, row.ID = ActionRemove, data.Service
		case (*FailLink)(nil).CommandType():
			onLink(ActionFail, data.LinkRef)
		case (*RepairLink)(nil).CommandType():
			onLink(ActionRepair, data.LinkRef)
		}
	}
	return row, row.Action != ""
}
