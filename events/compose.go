package events

import (
	"reflect"

	"golang.org/x/text/unicode/norm"
)

// ComposeName returns a name in Unicode's composed form (NFC), in which the file readers give
// theirs. Some systems type "ü" as "u" and a mark, which looks the same and would not match.
func ComposeName(name string) string { return norm.NFC.String(name) }

// ComposeNames applies ComposeName to all text in what a pointer leads to, except in maps.
func ComposeNames(pointer any) { compose(reflect.ValueOf(pointer)) }

func compose(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		if text := v.String(); v.CanSet() && !norm.NFC.IsNormalString(text) {
			v.SetString(ComposeName(text))
		}
	case reflect.Pointer:
		compose(v.Elem())
	case reflect.Slice:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return
		}
		for i := range v.Len() {
			compose(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanSet() {
				compose(field)
			}
		}
	}
}
