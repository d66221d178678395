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
	ActionAdd     = "add"
	ActionRemove  = "remove"
	ActionResize  = "resize"
	ActionFail    = "fail"
	ActionRepair  = "repair"
	ActionDegrade = "degrade"
	ActionMend    = "mend"
	ActionChange  = "change" // a booking's terms
	ActionJoin    = "join"   // a multicast's destinations
	ActionLeave   = "leave"
	ActionTraffic = "traffic" // a sample of the IP layer's rates
	ActionIP      = "ip"      // its routers and virtual links
)

// Row is one line of a history. A removal uses only the request's ID, and a resize also its size.
// A failure, repair, degradation or mending names its link by From and To, or by Link where links
// are parallel.
type Row struct {
	// Line is where the row stood in its file, for messages.
	Line   int       `json:"line,omitempty"`
	Time   time.Time `json:"time"`
	Action string    `json:"action"`
	Request
	// Rates is a sample of the traffic, and IP a change of the routers and virtual links.
	Rates []Rate       `json:"rates,omitempty"`
	IP    *ConfigureIP `json:"ip,omitempty"`
	// Degradation is the part of the link that gets worse or is mended.
	Degradation *Degradation `json:"degradation,omitempty"`
	Link        string       `json:"link,omitempty"`
	Actor       string       `json:"actor,omitempty"`
}

// actions gives each action its command.
var actions = map[string]func(*Row) Command{
	ActionAdd:     func(r *Row) Command { return &AddService{r.Request} },
	ActionRemove:  func(r *Row) Command { return &RemoveService{ID: r.ID} },
	ActionResize:  func(r *Row) Command { return &ResizeService{r.ID, r.Gbps, r.Slices} },
	ActionFail:    func(r *Row) Command { return &FailLink{LinkRef: LinkRef{r.Link, r.From, r.To}} },
	ActionRepair:  func(r *Row) Command { return &RepairLink{LinkRef: LinkRef{r.Link, r.From, r.To}} },
	ActionDegrade: func(r *Row) Command { return r.degradeLink() },
	ActionMend:    func(r *Row) Command { return (*MendLink)(r.degradeLink()) },
	ActionChange:  func(r *Row) Command { return &ChangeBooking{r.ID, r.Start, r.Deadline, r.Duration, r.Gbps, r.Slices} },
	ActionJoin:    func(r *Row) Command { return &JoinService{membersOf(r)} },
	ActionLeave:   func(r *Row) Command { return &LeaveService{membersOf(r)} },
	ActionIP:      func(r *Row) Command { return cmp.Or(r.IP, &ConfigureIP{}) },
	ActionTraffic: func(r *Row) Command {
		if r.From != "" || r.To != "" {
			return &SampleTraffic{[]Rate{{r.From, r.To, r.Gbps}}}
		}
		return &SampleTraffic{r.Rates}
	},
}

func (r *Row) degradeLink() *DegradeLink {
	return &DegradeLink{LinkRef: LinkRef{r.Link, r.From, r.To}, Degradation: *cmp.Or(r.Degradation, &Degradation{})}
}

func membersOf(r *Row) Members {
	if r.To != "" {
		return Members{r.ID, append(slices.Clip(r.Destinations), r.To)}
	}
	return Members{r.ID, r.Destinations}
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
