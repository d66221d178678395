package document

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// Decode fills what into points to, going by json tags. It refuses a key that the struct does not
// have, and offers the nearest. One value may stand for a list of one. Only
// flextwin's own files are decoded, so it also deals with their version.
func (n *Node) Decode(into any) error { return n.DecodeAs("the file", into) }

// DecodeAs is Decode for a part of a file, which messages call by a name.
func (n *Node) DecodeAs(name string, into any) error {
	n, err := n.WithoutVersion()
	if err != nil {
		return err
	}
	return decode(n, name, reflect.ValueOf(into).Elem())
}

// Unread is the type of a field whose key is allowed, and whose value is left to the caller.
type Unread struct{}

func decode(n *Node, name string, v reflect.Value) error {
	if n.kind == null || v.Type() == reflect.TypeFor[Unread]() {
		return nil
	}
	if custom, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok && n.kind == scalar {
		if err := custom.UnmarshalText([]byte(n.text())); err != nil {
			return text.Faultf(n.Line(), "%s: %v", name, limits.TimeFault(err))
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return decode(n, name, v.Elem())
	case reflect.Slice:
		items := n.Items()
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i, item := range items {
			if err := decode(item, "an entry of "+name, v.Index(i)); err != nil {
				return err
			}
		}
		return nil
	case reflect.Struct, reflect.Map:
		return decodeKeys(n, name, v)
	default:
		return n.decodeScalar(name, v)
	}
}

func decodeKeys(n *Node, name string, v reflect.Value) error {
	if n.kind != mapping {
		return n.mismatch(name, "keys with values, as in {key: value}")
	}
	if v.Kind() == reflect.Map {
		v.Set(reflect.MakeMap(v.Type()))
		for _, child := range n.children {
			value := reflect.New(v.Type().Elem()).Elem()
			if err := decode(child, child.key, value); err != nil {
				return err
			}
			v.SetMapIndex(reflect.ValueOf(child.key).Convert(v.Type().Key()), value)
		}
		return nil
	}
	fields := fieldsOf(v.Type())
	for _, child := range n.children {
		index, known := fields[child.key]
		if !known {
			keys := slices.Sorted(maps.Keys(fields))
			return text.Faultf(child.Line(), "unknown key %.80q in %s, which takes %s%s", child.key, name, strings.Join(keys, ", "), words.Suggest(child.key, keys))
		}
		if err := decode(child, child.key, v.FieldByIndex(index)); err != nil {
			return err
		}
	}
	return nil
}

// knownFields keeps what fieldsOf has found, by type.
var knownFields sync.Map

// fieldsOf returns a struct's fields by their keys.
func fieldsOf(t reflect.Type) map[string][]int {
	known, _ := knownFields.Load(t)
	fields, found := known.(map[string][]int)
	if !found {
		fields = map[string][]int{}
		for _, f := range reflect.VisibleFields(t) {
			if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
				fields[key] = f.Index
			}
		}
		knownFields.Store(t, fields)
	}
	return fields
}

func (n *Node) decodeScalar(name string, v reflect.Value) error {
	if n.kind != scalar {
		return n.mismatch(name, "a single value")
	}
	s := n.text()
	switch v.Kind() {
	case reflect.String:
		v.SetString(s)
	case reflect.Bool:
		at := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, strings.ToLower(s))
		if at < 0 {
			return n.mismatch(name, "true or false")
		}
		v.SetBool(at%2 == 1)
	default:
		return n.decodeNumber(name, v)
	}
	return nil
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}([,.' ]\d{3})+$`)

func (n *Node) decodeNumber(name string, v reflect.Value) error {
	// Beyond this a float64 no longer holds every whole number.
	const exact = 1 << 53
	x, err := strconv.ParseFloat(n.text(), 64)
	if err != nil && !v.CanFloat() && thousands.MatchString(n.text()) { // in a whole number, a comma is no decimal one
		x, err = strconv.ParseFloat(strings.NewReplacer(",", "", ".", "", "'", "", " ", "").Replace(n.text()), 64)
	}
	switch {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return n.mismatch(name, "a plain number, such as 12 or 12.5")
	case v.CanFloat():
		v.SetFloat(x)
	case x != math.Trunc(x):
		return n.mismatch(name, "a whole number")
	case v.CanInt() && math.Abs(x) < exact && !v.OverflowInt(int64(x)):
		v.SetInt(int64(x))
	case v.CanUint() && x >= 0 && x < exact && !v.OverflowUint(uint64(x)):
		v.SetUint(uint64(x))
	default:
		return n.mismatch(name, "a number within its range")
	}
	return nil
}

func (n *Node) text() string { return text.Compose(strings.TrimSpace(n.value)) }

func (n *Node) mismatch(name, wanted string) error {
	found := fmt.Sprintf("%.80q", n.value)
	switch n.kind {
	case list:
		found = "a list"
	case mapping:
		found = "a set of keys"
	default:
	}
	return text.Faultf(n.Line(), "%s is %s; write %s", name, found, wanted)
}
