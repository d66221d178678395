package access

import "slices"

// ActAsController is the action of answering the broker for the domain that a token is bound to.
const ActAsController = "nats.domain"

// boundActions is all that a token which is bound to a domain may do, if its role allows it too. An
// action belongs here only once neither its answers nor its errors can tell of another domain's interior.
var boundActions = []string{
	// These tell nothing of the network.
	"server.show", "token.whoami", "command.send", "branch.list", "policy.show",
	// These answer such tokens with the domain's view.
	"state.show", "domain.list", "domain.broker", "spectrum.show", "audit.list", "service.why",
	// The writer limits these to the domain's view.
	"service.add", "service.resize", "service.remove", "link.fail", "link.repair",
	ActAsController,
}

// Domain returns the one that the caller is bound to, or "".
func (c *Caller) Domain() string {
	if c.Token == nil {
		return ""
	}
	return c.Token.Domain
}

// withinDomain returns nil unless the caller is bound to a domain that an action would reach beyond.
func (c *Caller) withinDomain(action string) error {
	if c.Domain() == "" || slices.Contains(boundActions, action) {
		return nil
	}
	return forbiddenf("%s is bound to domain %s, and %.80s needs a token for the whole network", c.Token.Name, c.Domain(), action)
}
