package state

import (
	"maps"
	"slices"
	"strings"
)

// PolicyKey describes a key of the policy, for a form.
type PolicyKey struct {
	Key     string `json:"key"`
	Default string `json:"default"`
	// Allowed says in words what it takes, and Choices lists that if it is one of a few words.
	Allowed string   `json:"allowed"`
	Choices []string `json:"choices,omitempty"`
}

// PolicyKeys lists them by name.
func PolicyKeys() []PolicyKey {
	defaults := DefaultPolicy()
	keys := defaults.keys()
	var all []PolicyKey
	for _, name := range slices.Sorted(maps.Keys(keys)) {
		described := PolicyKey{Key: name, Default: keys[name].value, Allowed: keys[name].allowed}
		if words, isChoice := strings.CutPrefix(described.Allowed, "one of "); isChoice {
			described.Choices = strings.Split(words, ", ")
		}
		all = append(all, described)
	}
	return all
}
