package events

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Settings maps policy keys to their values.
type Settings map[string]Setting

// Setting is a policy value. In JSON a whole number is a number, and all else is a string.
type Setting string

// MarshalJSON implements json.Marshaler.
func (s Setting) MarshalJSON() ([]byte, error) {
	if n, err := strconv.Atoi(string(s)); err == nil {
		return json.Marshal(n)
	}
	return json.Marshal(string(s))
}

// UnmarshalJSON implements json.Unmarshaler. What is no string is kept as it was written, for
// the policy to accept or to name in its error.
func (s *Setting) UnmarshalJSON(data []byte) error {
	if data[0] == '"' || string(data) == "null" {
		return json.Unmarshal(data, (*string)(s))
	}
	*s = Setting(data)
	return nil
}

// Keys returns the keys in order.
func (s Settings) Keys() []string { return slices.Sorted(maps.Keys(s)) }

// String returns "fit=last k=5".
func (s Settings) String() string {
	pairs := s.Keys()
	for i, key := range pairs {
		pairs[i] = key + "=" + string(s[key])
	}
	return strings.Join(pairs, " ")
}
