package state

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/events/limits"
)

// PolicyKey describes a key of the policy, for a form.
type PolicyKey struct {
	Key     string `json:"key"`
	Default string `json:"default"`
	// Allowed says in words what it takes, and Choices lists that if it is one of a few words.
	Allowed string   `json:"allowed"`
	Choices []string `json:"choices,omitempty"`
	Meaning string   `json:"meaning"`
	// Subject is the heading under which it is listed. Position, from 1, orders the keys by subject.
	Subject  string `json:"subject"`
	Position int    `json:"position"`
}

// PolicyKeys lists them by name.
func PolicyKeys() (all []PolicyKey) {
	for _, subject := range new(DefaultPolicy()).subjects() {
		for _, k := range subject.keys {
			all = append(all, PolicyKey{k.name, k.value, k.allowed, k.choices, k.meaning, subject.name, len(all) + 1})
		}
	}
	slices.SortFunc(all, func(a, b PolicyKey) int { return strings.Compare(a.Key, b.Key) })
	return all
}

// key is the one declaration of a policy key. Write it without field names, so that it does not
// compile if a part is missing.
type key struct {
	name, byDefault string
	setting
	// meaning is shown on its own, so it does not refer to the key before it.
	meaning string
}

// subject is a group of keys under a heading.
type subject struct {
	name string
	keys []key
}

// keys returns the keys by name, each tied to its field of p.
func (p *Policy) keys() map[string]key {
	byName := map[string]key{}
	for _, subject := range p.subjects() {
		for _, k := range subject.keys {
			byName[k.name] = k
		}
	}
	return byName
}

// setting ties a field of the policy to its text.
type setting struct {
	value, allowed string
	// set may leave anything in the field if the text is not allowed.
	set        func(text string) (ok bool)
	choices    []string
	isDuration bool
}

// refuse says why a key does not take a text.
func (k setting) refuse(name, text string) *events.Problem {
	if d, err := limits.ParseDuration(text); k.isDuration && (d > MaxDuration || errors.Is(err, limits.ErrDurationRange)) {
		return events.Invalidf("policy %s is %.80q, which is out of range; use %s", name, text, k.allowed)
	}
	return events.Invalidf("policy %s is %.80q; use %s", name, text, k.allowed)
}

// policyForm is a policy with the keys that set it. Making those takes a hundred times as long as
// using one, which a long plan or history does at every step, so forms are kept and filled in anew.
type policyForm struct {
	policy Policy
	keys   map[string]key
}

var policyForms = sync.Pool{New: func() any {
	form := new(policyForm)
	form.keys = form.policy.keys()
	return form
}}

// choice lists its words in the order of their constants.
func choice[T ~uint8](field *T, choices ...string) setting {
	return setting{choices[*field], "one of " + strings.Join(choices, ", "), func(text string) bool {
		i := slices.Index(choices, text)
		*field = T(i)
		return i >= 0
	}, choices, false}
}

func number(field *int, low, high int) setting {
	return setting{value: strconv.Itoa(*field), allowed: fmt.Sprintf("a whole number from %d to %d", low, high), set: func(text string) bool {
		n, err := strconv.Atoi(text)
		*field = n
		return err == nil && n >= low && n <= high
	}}
}

// measure is a number that may be written with the symbol of its unit.
func measure(field *float64, symbol, allowed string, allows func(float64) bool) setting {
	return setting{value: strconv.FormatFloat(*field, 'f', -1, 64), allowed: allowed, set: func(text string) bool {
		x, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, symbol)), 64)
		*field = x
		return err == nil && allows(x)
	}}
}

func within(low, high float64) func(float64) bool {
	return func(x float64) bool { return x >= low && x <= high }
}

func factor(field *float64, low, high float64) setting {
	return measure(field, "", fmt.Sprint("a number from ", low, " to ", high), within(low, high))
}

func share(field *float64) setting {
	return measure(field, "", "a share between 0 and 1, such as 0.4", func(x float64) bool { return x > 0 && x < 1 })
}

// MaxDuration bounds the policy's durations.
const MaxDuration = 1000 * 24 * time.Hour

func duration(field *time.Duration, least time.Duration) setting {
	return setting{value: field.String(), allowed: "a duration from " + least.String() + " to 1000d, such as 15m", isDuration: true, set: func(text string) bool {
		var d events.Duration
		err := d.UnmarshalText([]byte(text))
		*field = time.Duration(d).Truncate(time.Microsecond)
		return err == nil && time.Duration(d) >= least && *field <= MaxDuration
	}}
}

// optional lets a key of a field be "off", which is the field's zero.
func optional[T comparable](field *T, k setting) setting {
	var zero T
	if *field == zero {
		k.value = "off"
	}
	return setting{value: k.value, allowed: "off, or " + k.allowed, isDuration: k.isDuration, set: func(text string) bool {
		*field = zero
		return text == "off" || k.set(text)
	}}
}

func threshold(field *float64) setting { return optional(field, share(field)) }

// period takes a duration of zero for off too.
func period(field *time.Duration) setting {
	k := duration(field, time.Second)
	return optional(field, setting{value: k.value, allowed: k.allowed, isDuration: k.isDuration, set: func(text string) bool {
		return k.set(text) || duration(field, 0).set(text) && *field == 0
	}})
}
