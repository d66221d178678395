package tapi

import (
	"strings"

	"github.com/google/uuid"
)

var namespace = uuid.NewSHA1(uuid.NameSpaceOID, []byte("flextwin"))

// uuidOf derives a uuid from names alone (RFC 9562, version 5), so that it is the same on every
// branch and server, and after any restart or import. Names hold no NUL.
func uuidOf(kind string, names ...string) string {
	return uuid.NewSHA1(namespace, []byte(kind+"\x00"+strings.Join(names, "\x00"))).String()
}

var topologyUUID = uuidOf("topology")

func nodeUUID(node string) string { return uuidOf("node", node) }
func sipUUID(node string) string  { return uuidOf("sip", node) }
func linkUUID(link string) string { return uuidOf("link", link) }

// serviceUUID is the id itself where that is a uuid, as it is for a service that T-API created.
func serviceUUID(id string) string {
	if parsed, err := uuid.Parse(id); err == nil && strings.EqualFold(parsed.String(), id) {
		return id
	}
	return uuidOf("service", id)
}

// port is a node's edge point: towards a link, or where link is empty its add and drop side.
type port struct{ node, link string }

func (p port) uuid() string { return uuidOf("nep", p.node, p.link) }

func (p port) reference() object {
	return object{"topology-uuid": topologyUUID, "node-uuid": nodeUUID(p.node), "node-edge-point-uuid": p.uuid()}
}
