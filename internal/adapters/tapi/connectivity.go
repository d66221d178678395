package tapi

import (
	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/twin"
)

// connectivity returns a connectivity service for each service and a connection for each
// lightpath, and notes what they put on each port.
func (b *builder) connectivity() object {
	services, connections := list{}, list{}
	lightpaths := map[string][]twin.LightpathView{}
	for _, lp := range b.view.Lightpaths {
		if lp.Status != events.Scheduled && len(lp.Route) > 1 && len(lp.LinkIDs) == len(lp.Route)-1 {
			lightpaths[lp.Service] = append(lightpaths[lp.Service], lp)
			connections = append(connections, b.connection(lp))
		}
	}
	for _, svc := range b.view.Services {
		// A connectivity service has two end points, which a multicast and a virtual network do not.
		if svc.To != "" {
			services = append(services, b.service(svc, lightpaths[svc.ID]))
		}
	}
	return object{"connectivity-service": services, "connection": connections}
}

func forwarding(direction string) string {
	if direction == events.OneWay {
		return "UNIDIRECTIONAL"
	}
	return "BIDIRECTIONAL"
}

func endPointUUID(p port, lp twin.LightpathView) string { return uuidOf("cep", p.node, p.link, lp.ID) }

func endPointReference(p port, lp twin.LightpathView) object {
	return with(p.reference(), object{"connection-end-point-uuid": endPointUUID(p, lp)})
}

func slotOf(lp twin.LightpathView) spectrum.Slot {
	return spectrum.Slot{First: lp.FirstSlice, Width: lp.Slices}
}

func (b *builder) connection(lp twin.LightpathView) object {
	ports := []port{{node: lp.Route[0]}}
	for i, link := range lp.LinkIDs {
		ports = append(ports, port{lp.Route[i], link}, port{lp.Route[i+1], link})
	}
	ports = append(ports, port{node: lp.Route[len(lp.Route)-1]})
	var route list
	for _, p := range ports {
		route, b.held[p] = append(route, endPointReference(p, lp)), append(b.held[p], slotOf(lp))
		b.endPoints[p] = append(b.endPoints[p], with(operational(lp.Status == events.Up), object{
			"uuid": endPointUUID(p, lp), "layer-protocol-name": photonic, "layer-protocol-qualifier": mediaChannel, "parent-node-edge-point": p.reference(),
			"tapi-photonic-media:media-channel-connection-end-point-spec": object{"media-channel": object{"occupied-spectrum": band(b.Graph.Grid, slotOf(lp))}},
		}))
	}
	return with(identity(uuidOf("connection", lp.ID), "CONNECTION_NAME", lp.ID), operational(lp.Status == events.Up), object{
		"layer-protocol-name": photonic, "direction": forwarding(lp.Direction),
		"connection-end-point": list{route[0], route[len(route)-1]},
		"route":                list{{"local-id": "1", "connection-end-point": route}},
	})
}

func (b *builder) service(svc twin.ServiceView, lightpaths []twin.LightpathView) object {
	size := capacity(svc.Gbps, "GBPS", "MBPS")
	if svc.Gbps == 0 {
		size = b.spectralCapacity(spectrum.Slot{Width: svc.Slices})
	}
	connections, directions := list{}, [2]string{"BIDIRECTIONAL", "BIDIRECTIONAL"}
	for _, lp := range lightpaths {
		connections = append(connections, object{"connection-uuid": uuidOf("connection", lp.ID)})
	}
	if svc.Direction == events.OneWay {
		directions = [2]string{"INPUT", "OUTPUT"}
	}
	up := svc.Status == events.Up || svc.Status == events.Squeezed
	service := with(identity(serviceUUID(svc.ID), "SERVICE_NAME", svc.ID), administered(up), object{
		"service-layer": photonic, "service-type": "POINT_TO_POINT_CONNECTIVITY", "connectivity-direction": forwarding(svc.Direction),
		"requested-capacity": size, "connection": connections,
		"end-point": list{b.serviceEnd("a", svc.From, directions[0], lightpaths), b.serviceEnd("z", svc.To, directions[1], lightpaths)},
	})
	if !up && svc.Status != events.Down {
		service["lifecycle-state"] = "PLANNED"
	}
	if svc.Protect {
		service["resilience-type"] = object{"protection-type": "ONE_PLUS_ONE_PROTECTION"}
	}
	return service
}

func (b *builder) serviceEnd(id, node, direction string, lightpaths []twin.LightpathView) object {
	references := list{}
	end := object{
		"local-id": id, "layer-protocol-name": photonic, "layer-protocol-qualifier": mediaChannel, "direction": direction,
		"service-interface-point": object{"service-interface-point-uuid": sipUUID(node)},
	}
	for _, lp := range lightpaths {
		if lp.Route[0] != node && lp.Route[len(lp.Route)-1] != node {
			continue
		}
		if references = append(references, endPointReference(port{node: node}, lp)); len(references) == 1 {
			end["tapi-photonic-media:media-channel-connectivity-service-end-point-spec"] = object{
				"mc-config": object{"spectrum": band(b.Graph.Grid, slotOf(lp))},
			}
		}
	}
	return with(end, object{"connection-end-point": references})
}
