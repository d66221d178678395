package events

import (
	"cmp"
	"time"
)

// The actions of a history's rows.
const (
	ActionAdd    = "add"
	ActionRemove = "remove"
	ActionFail   = "fail"
	ActionRepair = "repair"
)

// Row is one line of a history. A removal uses only the request's ID. A failure or repair
// names its link by From and To, or by Link where links are parallel.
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
	case ActionFail:
		c = &FailLink{LinkRef{r.Link, r.From, r.To}}
	case ActionRepair:
		c = &RepairLink{LinkRef{r.Link, r.From, r.To}}
	default:
		return nil, invalidField("action", "action is %.80q; use add, remove, fail or repair", r.Action)
	}
	return c, cmp.Or(CheckTime(r.Time), checkID("actor", r.Actor, maxNameBytes), c.Validate())
}
