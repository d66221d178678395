package historyfile

import (
	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/table"
)

// matchNodes gives a row's nodes the names that the network has for them. An unknown one is a fault
// in a request, a cut or a repair. Other rows may have ends that nothing reads, and are left to the writer.
func matchNodes(r *events.Row, cells *table.Reader, nodes finder.Nodes) {
	if len(nodes.Exact) == 0 {
		return
	}
	needed := r.Action == events.ActionAdd || r.Link == "" && (r.Action == events.ActionFail || r.Action == events.ActionRepair)
	match := func(names ...*string) {
		for _, name := range names {
			if *name == "" || nodes.Exact[*name] != "" {
				continue
			}
			if needed && !nodes.Knows(*name) {
				cells.Failf("%s", nodes.Unknown(*name))
			}
			*name = nodes.Find(*name)
		}
	}
	lists := [][]string{r.Route, r.Destinations}
	match(&r.From, &r.To)
	for i := range r.Rates {
		match(&r.Rates[i].From, &r.Rates[i].To)
	}
	if r.Virtual != nil {
		for i := range r.Virtual.Links {
			match(&r.Virtual.Links[i].From, &r.Virtual.Links[i].To)
		}
	}
	if r.IP != nil {
		lists = append(lists, r.IP.AddRouters, r.IP.RemoveRouters)
		for _, links := range [][]events.IPLink{r.IP.AddLinks, r.IP.RemoveLinks} {
			for i := range links {
				match(&links[i].A, &links[i].B)
			}
		}
	}
	for _, list := range lists {
		for i := range list {
			match(&list[i])
		}
	}
}
