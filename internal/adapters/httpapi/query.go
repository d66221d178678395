package httpapi

import (
	"maps"
	"math"
	"net/url"
	"reflect"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/words"
)

// finiteQuery returns a check that a query's numbers are finite. "NaN" parses as a float, and
// passes every minimum and maximum.
func finiteQuery[In any]() func(*In) error {
	numbers := slices.DeleteFunc(reflect.VisibleFields(reflect.TypeFor[In]()), func(f reflect.StructField) bool {
		return f.Type.Kind() != reflect.Float64 || f.Tag.Get("query") == ""
	})
	return func(in *In) error {
		for _, f := range numbers {
			if x := reflect.ValueOf(in).Elem().FieldByIndex(f.Index).Float(); math.IsNaN(x) || math.IsInf(x, 0) {
				return events.Invalidf("%s is %v; give a finite number", f.Tag.Get("query"), x)
			}
		}
		return nil
	}
}

// optional is a whole number in a query or a header, where zero is a value like any other.
type optional struct {
	Value int64
	Given bool
}

func (optional) Schema(huma.Registry) *huma.Schema { return &huma.Schema{Type: huma.TypeInteger} }
func (o *optional) Receiver() reflect.Value        { return reflect.ValueOf(&o.Value).Elem() }
func (o *optional) OnParamSet(given bool, _ any)   { o.Given = given }

// checkQuery refuses a parameter that a route does not take. To pass over a misplaced dry_run would
// change the network. A client may say `wait` with every call.
func checkQuery(query url.Values, known []string) error {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if name != "wait" && !slices.Contains(known, name) {
			return events.Invalidf("this route takes no query parameter %.80q%s", name, words.Suggest(name, known))
		}
	}
	return nil
}
