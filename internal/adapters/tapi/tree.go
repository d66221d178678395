package tapi

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"flextwin/events"
)

// The data tree is plain JSON values, so that one walk serves every path into it.
type (
	object = map[string]any
	list   = []object
)

// keyLeaves are the leaves that key T-API's lists, in the order in which a path gives them.
var keyLeaves = [][]string{
	{"uuid"}, {"local-id"}, {"value-name"}, {"cost-name"}, {"traffic-property-name"}, {"risk-characteristic-name"}, {"validation-mechanism"},
	{"upper-frequency", "lower-frequency"}, {"service-interface-point-uuid"}, {"connection-uuid"},
	{"topology-uuid", "node-uuid", "node-edge-point-uuid", "connection-end-point-uuid"},
	{"topology-uuid", "node-uuid", "node-edge-point-uuid"}, {"topology-uuid"}, {"name", "revision"},
}

func localName(name string) string { return name[strings.IndexByte(name, ':')+1:] }

// parseStep splits a step of a path, such as node=a or band=2,1 (RFC 8040, 3.5.3).
func parseStep(step string) (name string, keys []string, keyed bool) {
	unescape := func(s string) string {
		plain, _ := url.PathUnescape(s) // the server has refused a path that is badly escaped
		return plain
	}
	name, joined, keyed := strings.Cut(step, "=")
	if keyed {
		for key := range strings.SplitSeq(joined, ",") {
			keys = append(keys, unescape(key))
		}
	}
	return unescape(name), keys, keyed
}

// member finds a name in an object, with or without its module.
func member(o object, name string) (key string, found bool) {
	for key := range o {
		if key == name || localName(key) == localName(name) {
			return key, true
		}
	}
	return "", false
}

// descend returns what a path names, under its name with its module. An entry of a list comes as
// a list of one.
func descend(root object, steps []string) (name string, value any, err error) {
	module, local, parent := "ietf-restconf", "data", root
	value = root
	for _, step := range steps {
		wanted, keys, keyed := parseStep(step)
		key, found := member(parent, wanted)
		if !found {
			return "", nil, events.NotFoundf("there is no %.200q in %s", wanted, local)
		}
		local, value = localName(key), parent[key]
		if local != key {
			module, _, _ = strings.Cut(key, ":")
		}
		parent, _ = value.(object)
		if keyed {
			if parent = findEntry(value, keys); parent == nil {
				return "", nil, events.NotFoundf("there is no %s %.200q", local, strings.Join(keys, ","))
			}
			value = list{parent}
		}
	}
	return module + ":" + local, value, nil
}

// findEntry returns the entry of a list that has the keys or, failing that, the name.
func findEntry(value any, keys []string) (named object) {
	entries, _ := value.(list)
	for _, entry := range entries {
		for _, leaves := range keyLeaves {
			if entry[leaves[len(leaves)-1]] == nil {
				continue
			}
			if slices.EqualFunc(leaves, keys, func(leaf, key string) bool { return fmt.Sprint(entry[leaf]) == key }) {
				return entry
			}
			break
		}
		if names, _ := entry["name"].(list); len(names) > 0 && len(keys) == 1 && names[0]["value"] == keys[0] {
			named = entry
		}
	}
	return named
}

// selection is the members to keep, each with those to keep of it; nil keeps all.
type selection map[string]selection

// narrow applies the query parameters fields and depth (RFC 8040, 4.8.2 and 4.8.3).
func narrow(value any, fields, depth string) (any, error) {
	levels := math.MaxInt
	if cmp.Or(depth, "unbounded") != "unbounded" {
		n, err := strconv.ParseUint(depth, 10, 16)
		levels = int(n)
		if err != nil || n == 0 {
			return nil, events.Invalidf("depth is %.80q; use a number from 1 to 65535, or unbounded", depth)
		}
	} else if fields == "" {
		return value, nil
	}
	var keep selection
	if fields != "" {
		const maxFieldsBytes = 4096
		keep = selection{}
		if rest, ok := keep.parse(fields[:min(len(fields), maxFieldsBytes)]); !ok || rest != "" || len(fields) > maxFieldsBytes {
			return nil, events.Invalidf("fields is %.200q; write it as uuid;node(uuid;name) or node/uuid", fields)
		}
	}
	return keep.prune(value, levels), nil
}

// parse reads paths that semicolons join, and returns what follows them.
func (s selection) parse(text string) (rest string, ok bool) {
	for {
		end := strings.IndexAny(text+";", ";()")
		at := s
		for name := range strings.SplitSeq(text[:end], "/") {
			if name = localName(name); name == "" {
				return "", false
			}
			if at[name] == nil {
				at[name] = selection{}
			}
			at = at[name]
		}
		if text = text[end:]; strings.HasPrefix(text, "(") {
			if text, ok = at.parse(text[1:]); !ok || !strings.HasPrefix(text, ")") {
				return "", false
			}
			text = text[1:]
		}
		if text, ok = strings.CutPrefix(text, ";"); !ok {
			return text, true
		}
	}
}

// prune keeps so many levels of what is selected. The way down to a selected field counts as one.
func (s selection) prune(value any, levels int) any {
	switch v := value.(type) {
	case list:
		kept := make(list, len(v))
		for i, entry := range v {
			kept[i], _ = s.prune(entry, levels).(object)
		}
		return kept
	case object:
		kept := object{}
		for key, child := range v {
			if below, selected := s[localName(key)]; selected {
				kept[key] = below.prune(child, levels)
			} else if len(s) == 0 && levels > 1 {
				kept[key] = s.prune(child, levels-1)
			}
		}
		return kept
	}
	return value
}
