package projections

import (
	"slices"

	"flextwin/events"
	"flextwin/twin"
)

// VNets lists the virtual networks of a state, the oldest first.
type VNets struct {
	Seq      int64  `json:"seq"`
	Networks []VNet `json:"vnets"`
}

// VNet is a virtual network as it stands. Its lightpaths are in the order of its links.
type VNet struct {
	ID string `json:"id"`
	events.VirtualNetwork
	Status     string               `json:"status"`
	Lightpaths []twin.LightpathView `json:"lightpaths"`
}

// VNetsOf picks the virtual networks out of a view.
func VNetsOf(view *twin.View) *VNets {
	all, index := &VNets{Seq: view.Seq, Networks: []VNet{}}, map[string]int{}
	for _, svc := range view.Services {
		if svc.Virtual != nil {
			index[svc.ID] = len(all.Networks)
			all.Networks = append(all.Networks, VNet{svc.ID, *svc.Virtual, svc.Status, []twin.LightpathView{}})
		}
	}
	for _, lp := range view.Lightpaths {
		if i, virtual := index[lp.Service]; virtual {
			all.Networks[i].Lightpaths = append(all.Networks[i].Lightpaths, lp)
		}
	}
	return all
}

// FindVNet returns the one of a view that has an id.
func FindVNet(view *twin.View, id string) (*VNet, error) {
	all := VNetsOf(view).Networks
	if i := slices.IndexFunc(all, func(v VNet) bool { return v.ID == id }); i >= 0 {
		return &all[i], nil
	}
	if slices.ContainsFunc(view.Services, func(svc twin.ServiceView) bool { return svc.ID == id }) {
		return nil, events.Invalidf("%.200q is a service, but no virtual network; see `flextwin service`", id)
	}
	return nil, events.NotFoundf("there is no virtual network %.200q", id)
}
