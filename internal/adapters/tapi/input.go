package tapi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"strconv"

	"flextwin/events"
)

// input returns the object in a body, from within its wrapper and list of one if it has those.
func (x *exchange) input(wrapper string) (object, error) {
	data, err := x.body()
	if err != nil || len(bytes.TrimSpace(data)) == 0 {
		return object{}, err
	}
	var body object
	if err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &body); err != nil {
		return nil, faultf(http.StatusBadRequest, "malformed-message", "the body is no JSON object: %v", err)
	}
	body, _ = simplified(body).(object)
	wrapped, isWrapped := body[wrapper]
	if !isWrapped {
		return with(object{}, body), nil
	}
	entries := itemsOf(wrapped)
	if inner, isObject := entries[0].(object); isObject && len(entries) == 1 && len(body) == 1 {
		return inner, nil
	}
	return nil, events.Invalidf("the body must hold one %s and nothing else", wrapper)
}

// simplified drops the modules from names, and the members that are empty, which clients that are
// generated from the schema send in plenty.
func simplified(value any) any {
	switch v := value.(type) {
	case []any:
		var items []any
		for _, item := range v {
			if item = simplified(item); item != nil {
				items = append(items, item)
			}
		}
		if items == nil {
			return nil
		}
		return items
	case object:
		members := object{}
		for key, child := range v {
			if child = simplified(child); child != nil {
				members[localName(key)] = child
			}
		}
		if len(members) == 0 {
			return nil
		}
		return members
	}
	return value
}

// at follows keys through objects; nil if one is absent.
func at(value any, keys ...string) any {
	for _, key := range keys {
		o, _ := value.(object)
		value = o[key]
	}
	return value
}

// itemsOf lets one value stand for a list of one.
func itemsOf(value any) []any {
	if items, isList := value.([]any); isList || value == nil {
		return items
	}
	return []any{value}
}

func textOf(value any) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(value)
}

// positive reads a number as T-API's OpenAPI schema has it, or in quotes as RFC 7951 has a uint64.
func positive(parent any, leaf string) (float64, error) {
	written := textOf(at(parent, leaf))
	if written == "" {
		return 0, missingf("%s is missing", leaf)
	}
	x, err := strconv.ParseFloat(written, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 0) || x > 1e15 {
		return 0, events.Invalidf("%s is %.80q; it must be a number above zero", leaf, written)
	}
	return x, nil
}
