package events

import (
	"cmp"
	"maps"
	"slices"
	"strings"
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
	// Rates is a sample of the traffic, and IP a change of the routers and virtual links.
	Rates []Rate       `json:"rates,omitempty"`
	IP    *ConfigureIP `json:"ip,omitempty"`
	Link  string       `json:"link,omitempty"`
	Actor string       `json:"actor,omitempty"`
}

// actions gives each action its command.
var actions = map[string]func(*Row) Command{
	ActionAdd:    func(r *Row) Command { return &AddService{r.Request} },
	ActionRemove: func(r *Row) Command { return &RemoveService{ID: r.ID} },
	ActionResize: func(r *Row) Command { return &ResizeService{r.ID, r.Gbps, r.Slices} },
	ActionFail:   func(r *Row) Command { return &FailLink{LinkRef: LinkRef{r.Link, r.From, r.To}} },
	ActionRepair: func(r *Row) Command { return &RepairLink{LinkRef: LinkRef{r.Link, r.From, r.To}} },
}

// Command returns what the row asks for, or what is wrong with it on any network.
func (r *Row) Command() (Command, error) {
	command := actions[r.Action]
	if command == nil {
		return nil, invalidField("action", "action is %.80q; use one of %s", r.Action, strings.Join(slices.Sorted(maps.Keys(actions)), ", "))
	}
	c := command(r)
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
	case *ServiceRearranged:
		if was, is := data.OldTerms, data.NewTerms; is != nil && (was.Gbps != is.Gbps || was.Slices != is.Slices || slices.Equal(was.Destinations, is.Destinations)) {
			row.Action, row.Request = ActionResize, Request{ID: is.ID, Gbps: is.Gbps, Slices: is.Slices}
		}
	case rowEvent:
		data.fillRow(&row)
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
	// What the IP layer does with its carriers follows from the traffic, and is no input.
	return row, row.Action != "" && (e.Cause == 0 || !IsCarrier(row.ID))
}
