package httpapi

import (
	"path"
	"reflect"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"
)

// schemaNamer names schemas after their types. Where two packages have a type of the same name,
// on which huma would panic, the later one gets its package's name in front.
func schemaNamer() func(reflect.Type, string) string {
	var owners sync.Map // from a name to the package that has it
	return func(t reflect.Type, hint string) string {
		for t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		name, pkg := huma.DefaultSchemaNamer(t, hint), path.Base(t.PkgPath())
		if t.PkgPath() == "" {
			return name
		}
		if owner, _ := owners.LoadOrStore(name, pkg); owner != pkg {
			return strings.ToUpper(pkg[:1]) + pkg[1:] + name
		}
		return name
	}
}
