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

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/words"
)

// Decode fills what into points to, going by json tags. It refuses a key that the struct does not
// have, and offers the nearest. One value may stand for a list of one. Only
// flextwin's own files are decoded, so it also deals with their version.
func (n *Node) Decode(into any) error {
	n, err := n.WithoutVersion()
	if err != nil {
		return err
	}
	return decoder{}.decode(n, "the file", reflect.ValueOf(into).Elem())
}

// decoder keeps, for each struct, the fields by their keys.
type decoder map[reflect.Type]map[string][]int

func (d decoder) decode(n *Node, name string, v reflect.Value) error {
	if n.kind == null {
		return nil
	}
	if custom, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok && n.kind == scalar {
		if err := custom.UnmarshalText([]byte(n.text())); err != nil {
			return text.Faultf(n.line, "%s: %v", name, err)
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.decode(n, name, v.Elem())
	case reflect.Slice:
		items := n.Items()
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i, item := range items {
			if err := d.decode(item, "an entry of "+name, v.Index(i)); err != nil {
				return err
			}
		}
		return nil
	case reflect.Struct, reflect.Map:
		return d.decodeKeys(n, name, v)
	default:
		return n.decodeScalar(name, v)
	}
}

func (d decoder) decodeKeys(n *Node, name string, v reflect.Value) error {
	if n.kind != mapping {
		return n.mismatch(name, "keys with values, as in {key: value}")
	}
	if v.Kind() == reflect.Map {
		v.Set(reflect.MakeMap(v.Type()))
		for _, child := range n.children {
			value := reflect.New(v.Type().Elem()).Elem()
			if err := d.decode(child, child.key, value); err != nil {
				return err
			}
			v.SetMapIndex(reflect.ValueOf(child.key).Convert(v.Type().Key()), value)
		}
		return nil
	}
	fields := d.fields(v.Type())
	for _, child := range n.children {
		index, known := fields[child.key]
		if !known {
			keys := slices.Sorted(maps.Keys(fields))
			return text.Faultf(child.line, "unknown key %.80q in %s, which takes %s%s", child.key, name, strings.Join(keys, ", "), words.Suggest(child.key, keys))
		}
		if err := d.decode(child, child.key, v.FieldByIndex(index)); err != nil {
			return err
		}
	}
	return nil
}

func (d decoder) fields(t reflect.Type) map[string][]int {
	if d[t] == nil {
		d[t] = map[string][]int{}
		for _, f := range reflect.VisibleFields(t) {
			if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
				d[t][key] = f.Index
			}
		}
	}
	return d[t]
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
	return text.Faultf(n.line, "%s is %s; write %s", name, found, wanted)
}
