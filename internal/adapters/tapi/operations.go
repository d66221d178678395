package tapi

import (
	"net/http"
	"net/url"
	"strings"

	"flextwin/events"
)

const libraryRevision = "2016-06-21"

func moduleList() object {
	modules := list{}
	for _, m := range [][2]string{
		{"tapi-common", "2020-04-23"}, {"tapi-topology", "2020-04-23"}, {"tapi-connectivity", "2020-06-16"}, {"tapi-photonic-media", "2020-06-16"},
	} {
		modules = append(modules, object{"name": m[0], "revision": m[1], "namespace": "urn:onf:otcc:yang:" + m[0], "conformance-type": "implement"})
	}
	return object{"module-set-id": "tapi-2.1.3", "module": modules}
}

// lookup is an operation that only reads. A step of its path that has "=" takes its key from
// that leaf of the input.
type lookup struct{ module, name, output, path string }

const (
	inTopology = topologyKey + "/topology=topology-id-or-name"
	inNode     = inTopology + "/node=node-id-or-name"

	createService = "create-connectivity-service"
	deleteService = "delete-connectivity-service"
)

var lookups = []lookup{
	{"tapi-common", "get-service-interface-point-list", "sip", "service-interface-point"},
	{"tapi-common", "get-service-interface-point-details", "sip", "service-interface-point=sip-id-or-name"},
	{"tapi-topology", "get-topology-list", "topology", topologyKey + "/topology"},
	{"tapi-topology", "get-topology-details", "topology", inTopology},
	{"tapi-topology", "get-node-details", "node", inNode},
	{"tapi-topology", "get-node-edge-point-details", "node-edge-point", inNode + "/owned-node-edge-point=ep-id-or-name"},
	{"tapi-topology", "get-link-details", "link", inTopology + "/link=link-id-or-name"},
	{"tapi-connectivity", "get-connectivity-service-list", "service", connectivityKey + "/connectivity-service"},
	{"tapi-connectivity", "get-connectivity-service-details", "service", connectivityKey + "/connectivity-service=service-id-or-name"},
	{"tapi-connectivity", "get-connection-details", "connection", connectivityKey + "/connection=connection-id-or-name"},
}

func operationList() object {
	empty := []any{nil}
	all := object{"tapi-connectivity:" + createService: empty, "tapi-connectivity:" + deleteService: empty}
	for _, l := range lookups {
		all[l.module+":"+l.name] = empty
	}
	return object{"ietf-restconf:operations": all}
}

func (x *exchange) operate(name string) error {
	input, err := x.input("input")
	if err != nil {
		return err
	}
	switch name {
	case deleteService:
		if id := textOf(input["service-id-or-name"]); id != "" {
			return x.removeService(id)
		}
		return missingf("the input lacks service-id-or-name")
	case createService:
		uuid, err := x.addService(input)
		if err != nil {
			return err
		}
		name, input = "get-connectivity-service-details", object{"service-id-or-name": uuid}
	}
	for _, l := range lookups {
		if l.name == name {
			return x.lookUp(l, input)
		}
	}
	return events.NotFoundf("there is no operation %.200q; see %s/operations", name, x.root)
}

func (x *exchange) lookUp(l lookup, input object) error {
	steps := strings.Split(l.path, "/")
	for i, step := range steps {
		if name, leaf, keyed := strings.Cut(step, "="); keyed {
			if textOf(input[leaf]) == "" {
				return missingf("the input lacks %s", leaf)
			}
			steps[i] = name + "=" + url.PathEscape(textOf(input[leaf]))
		}
	}
	s, err := x.state()
	if err != nil {
		return err
	}
	_, value, err := descend(newContext(s), steps)
	if err != nil {
		return err
	}
	// The models augment the operations' outputs less than they do the data tree.
	dropBelow(value, "tapi-connectivity:cep-list")
	if l.output == "topology" || l.output == "node" {
		dropBelow(value, "tapi-photonic-media:media-channel-node-edge-point-spec")
	}
	if entries, _ := value.(list); strings.Contains(steps[len(steps)-1], "=") {
		value = entries[0]
	}
	x.reply(http.StatusOK, object{l.module + ":output": object{l.output: value}})
	return nil
}

func dropBelow(value any, key string) {
	switch v := value.(type) {
	case list:
		for _, entry := range v {
			dropBelow(entry, key)
		}
	case object:
		delete(v, key)
		for _, child := range v {
			dropBelow(child, key)
		}
	}
}
