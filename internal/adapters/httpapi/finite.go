package httpapi

import (
	"math"
	"reflect"
	"slices"

	"flextwin/events"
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
