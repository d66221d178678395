package state

import (
	"encoding/json"

	"flextwin/events"
)

// AttributesOf returns a request's attributes as a service keeps them. Low priority is the default,
// and is left out, so that equal services compare equal.
func AttributesOf(r *events.Request) events.Attributes {
	a := r.Attributes()
	if a.Priority == events.Low {
		a.Priority = ""
	}
	return a
}

// IsHighPriority reports whether the service is restored ahead of others.
func (svc *Service) IsHighPriority() bool { return svc.Priority == events.High }

// hashText is what extra attributes add to the hash: nothing, unless one of them is set.
func hashText(extra events.ExtraAttributes) string {
	encoded, _ := json.Marshal(extra) // it came from JSON, or has been validated
	if string(encoded) == "{}" {
		return ""
	}
	return " " + string(encoded)
}
