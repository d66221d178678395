package events

import (
	"fmt"

	"flextwin/internal/words"
)

// DomainMapping has the routes that stand behind one domain's abstract links. An abstract link
// joins two border nodes, in both directions, and has those of the routes that run between them.
type DomainMapping struct {
	Domain string        `json:"domain"`
	Routes []MappedRoute `json:"routes"`
}

// MappedRoute is a way through a domain from one border node to another.
type MappedRoute struct {
	Route []string `json:"route"`
	// LinkIDs tells parallel links apart. The fibres of one link need no telling apart.
	LinkIDs []string `json:"link_ids,omitempty"`
}

// SetMapping replaces the mapping of the domains that it lists. One with no routes goes back
// to the shortest ones.
type SetMapping struct {
	Domains []DomainMapping `json:"domains"`
}

// MappingSet records a mapping. Services stay where they are.
type MappingSet struct {
	Domains []DomainMapping `json:"domains"`
}

// CommandType returns "mapping.set".
func (*SetMapping) CommandType() string { return "mapping.set" }

// EventType returns "mapping.set".
func (*MappingSet) EventType() string { return "mapping.set" }

// Validate implements [Command].
func (c *SetMapping) Validate() error {
	if len(c.Domains) == 0 {
		return invalidField("domains", "name at least one domain")
	}
	return each("domains", c.Domains, "domain", func(m DomainMapping) (string, error) { return m.Domain, CheckName("domain", m.Domain) })
}

func (e *MappingSet) summary() string {
	names, routes := make([]string, len(e.Domains)), 0
	for i, m := range e.Domains {
		names[i], routes = m.Domain, routes+len(m.Routes)
	}
	return fmt.Sprintf("abstract links of %s mapped to %s", words.Abridge(names, ", "), words.Count(routes, "route"))
}
