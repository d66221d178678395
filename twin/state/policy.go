package state

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/twin/spectrum"
	"flextwin/twin/topology"
)

// Policy is how a branch decides.
type Policy struct {
	K           int
	Order       topology.Order
	Fit         spectrum.Fit
	Restoration Switch
}

// Switch is a policy value that is on or off.
type Switch uint8

// The positions of a Switch.
const (
	Off Switch = iota
	On
)

// DefaultPolicy is a branch's policy until it is set.
func DefaultPolicy() Policy { return Policy{K: 3, Restoration: On} }

// keys ties each policy key to its field. A choice lists its words in the order of their constants.
func (p *Policy) keys() map[string]key {
	return map[string]key{
		"k":           number(&p.K, 1, 100),
		"order":       choice(&p.Order, "km", "hops"),
		"fit":         choice(&p.Fit, "first", "last", "best", "exact", "random"),
		"restoration": choice(&p.Restoration, "off", "on"),
	}
}

// With returns the policy with some keys changed. The Field of an error is the key at fault.
func (p Policy) With(changes events.Settings) (Policy, error) {
	keys := p.keys()
	for _, name := range changes.Keys() {
		var problem *events.Problem
		if k, known := keys[name]; !known {
			names := slices.Sorted(maps.Keys(keys))
			problem = events.Invalidf("unknown policy key %.80q (there are %s)%s", name, strings.Join(names, ", "), events.Suggest(name, names))
		} else if !k.set(string(changes[name])) {
			problem = events.Invalidf("policy %s is %.80q; use %s", name, changes[name], k.allowed)
		}
		if problem != nil {
			problem.Field = name
			return Policy{}, problem
		}
	}
	return p, nil
}

// Settings returns every key with its value.
func (p Policy) Settings() events.Settings {
	all := events.Settings{}
	for name, k := range p.keys() {
		all[name] = events.Setting(k.value)
	}
	return all
}

type key struct {
	value, allowed string
	set            func(text string) (ok bool)
}

func number(field *int, low, high int) key {
	return key{strconv.Itoa(*field), fmt.Sprintf("a whole number from %d to %d", low, high), func(text string) bool {
		n, err := strconv.Atoi(text)
		*field = n
		return err == nil && n >= low && n <= high
	}}
}

func choice[T ~uint8](field *T, words ...string) key {
	return key{words[*field], "one of " + strings.Join(words, ", "), func(text string) bool {
		i := slices.Index(words, text)
		*field = T(i)
		return i >= 0
	}}
}
