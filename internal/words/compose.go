package words

import (
	"reflect"

	"golang.org/x/text/unicode/norm"
)

// ComposeName returns a name in Unicode's composed form (NFC), in which the file readers give
// theirs. Some systems type "ü" as "u" and a mark, which looks the same and would not match.
func ComposeName(name string) string { return norm.NFC.String(name) }

// ComposeNames applies ComposeName to all text in what a pointer leads to. Of maps, it takes the keys.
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
	case reflect.Map:
		for _, key := range v.MapKeys() {
			if key.Kind() == reflect.String && !norm.NFC.IsNormalString(key.String()) {
				v.SetMapIndex(reflect.ValueOf(ComposeName(key.String())).Convert(key.Type()), v.MapIndex(key))
				v.SetMapIndex(key, reflect.Value{})
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanSet() {
				compose(field)
			}
		}
	}
}
