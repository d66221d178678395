package contract

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/internal/twin/twintest"
)

const module = "flextwin/"

func TestContractOfTheGoAPI(t *testing.T) {
	t.Parallel()
	api := goAPI{facts: promises.Facts{}, seen: map[*types.TypeName]bool{}}
	for _, pkg := range publicPackages(t) {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				api.add(pkg.Scope().Lookup(name))
			}
		}
	}
	for _, leak := range api.leaks {
		t.Errorf("%s, which users cannot import", leak)
	}
	promises.Check(t, "testdata/go.txt", api.facts)
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// publicPackages reads what the compiler exports of each package that another module can import.
func publicPackages(t *testing.T) (public []*types.Package) {
	list := func(args ...string) []string {
		cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
		cmd.Dir, cmd.Stderr = "../../../..", os.Stderr
		out, err := cmd.Output()
		twintest.Must(t, err)
		return strings.Split(strings.TrimSpace(string(out)), "\n")
	}
	paths := slices.DeleteFunc(list("-find", "-f", `{{if and (ne .Name "main") .GoFiles}}{{.ImportPath}}{{end}}`, "./..."), isInternal)
	compiled := map[string]string{}
	for _, line := range list(append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...) {
		path, file, _ := strings.Cut(line, " ")
		compiled[path] = file
	}
	exports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	for _, path := range paths {
		// go test keeps a result only until a folder changes that the test itself has read.
		_, err := os.ReadDir("../../../../" + strings.TrimPrefix(path, module))
		twintest.Must(t, err)
		pkg, err := exports.Import(path)
		twintest.Must(t, err)
		public = append(public, pkg)
	}
	return public
}

type goAPI struct {
	facts promises.Facts
	leaks []string
	seen  map[*types.TypeName]bool
}

func nameOf(o types.Object) string {
	return strings.TrimPrefix(o.Pkg().Path(), module) + "." + o.Name()
}

func (api *goAPI) add(o types.Object) {
	switch name := nameOf(o); o := o.(type) {
	case *types.Const:
		api.facts[name] = fmt.Sprintf("const %s = %s", api.text(name, o.Type()), o.Val().ExactString())
	case *types.Var:
		api.facts[name] = "var " + api.text(name, o.Type())
	case *types.Func:
		api.facts[name] = api.text(name, o.Type())
	case *types.TypeName:
		api.addType(name, o)
	}
}

func (api *goAPI) addType(name string, o *types.TypeName) {
	if api.seen[o] {
		return
	}
	api.seen[o] = true
	named, defined := o.Type().(*types.Named)
	if !defined {
		api.facts[name] = "type = " + api.text(name, types.Unalias(o.Type()))
		return
	}
	kind := "type" + api.typeParams(name, named.TypeParams()) + " "
	if _, isStruct := named.Underlying().(*types.Struct); isStruct {
		api.facts[name] = kind + "struct"
		api.addFields(name, named)
	} else {
		// An interface is one fact, since a new method breaks those who implement it.
		api.facts[name] = kind + api.text(name, named.Underlying())
	}
	onValues := types.NewMethodSet(named)
	for m := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if method := m.Obj(); method.Exported() {
			receiver := "pointer's method "
			if onValues.Lookup(method.Pkg(), method.Name()) != nil {
				receiver = "method "
			}
			api.facts[name+"."+method.Name()] = receiver + api.text(name+"."+method.Name(), m.Type())
		}
	}
}

// addFields takes those of an unexported embedded struct for the outer one's own.
func (api *goAPI) addFields(name string, t types.Type) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	s, _ := t.Underlying().(*types.Struct)
	for i := 0; s != nil && i < s.NumFields(); i++ {
		switch f := s.Field(i); {
		case f.Exported():
			api.facts[name+"."+f.Name()] = api.field(name+"."+f.Name(), f, s.Tag(i))
		case f.Embedded():
			api.addFields(name, f.Type())
		}
	}
}

func (api *goAPI) field(user string, f *types.Var, tag string) string {
	text := "field "
	if f.Embedded() {
		text = "embedded "
	}
	text += api.text(user, f.Type())
	if key, tagged := reflect.StructTag(tag).Lookup("json"); tagged {
		text += " json:" + key
	}
	return text
}

// text writes a type as a user's code depends on it: without the names of parameters.
func (api *goAPI) text(user string, t types.Type) string {
	switch t := t.(type) {
	case *types.Alias:
		return api.mention(user, t.Obj(), t.TypeArgs())
	case *types.Named:
		return api.mention(user, t.Obj(), t.TypeArgs())
	case *types.Pointer:
		return "*" + api.text(user, t.Elem())
	case *types.Slice:
		return "[]" + api.text(user, t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), api.text(user, t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", api.text(user, t.Key()), api.text(user, t.Elem()))
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + api.text(user, t.Elem())
	case *types.Signature:
		return "func" + api.signature(user, t)
	case *types.Struct:
		var fields []string
		for i := range t.NumFields() {
			fields = append(fields, t.Field(i).Name()+" "+api.field(user, t.Field(i), t.Tag(i)))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	case *types.Interface:
		if !t.IsMethodSet() {
			break
		}
		var methods []string
		for m := range t.Methods() {
			methods = append(methods, m.Name()+api.signature(user, m.Signature()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	}
	return t.String()
}

func (api *goAPI) mention(user string, o *types.TypeName, arguments *types.TypeList) string {
	switch {
	case o.Pkg() == nil:
		return o.Name()
	case isInternal(o.Pkg().Path()):
		api.leaks = append(api.leaks, user+" mentions "+nameOf(o))
	case !o.Exported():
		api.addType(nameOf(o), o) // users reach its fields and methods all the same
	}
	var texts []string
	for argument := range arguments.Types() {
		texts = append(texts, api.text(user, argument))
	}
	return o.Pkg().Name() + "." + o.Name() + listed("[", texts, "]")
}

func (api *goAPI) signature(user string, s *types.Signature) string {
	texts := func(tuple *types.Tuple) (all []string) {
		for v := range tuple.Variables() {
			all = append(all, api.text(user, v.Type()))
		}
		return all
	}
	params := texts(s.Params())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	return api.typeParams(user, s.TypeParams()) + "(" + strings.Join(params, ", ") + ")" + listed(" (", texts(s.Results()), ")")
}

func (api *goAPI) typeParams(user string, params *types.TypeParamList) string {
	var texts []string
	for p := range params.TypeParams() {
		texts = append(texts, p.Obj().Name()+" "+api.text(user, p.Constraint()))
	}
	return listed("[", texts, "]")
}

func listed(before string, texts []string, after string) string {
	if texts == nil {
		return ""
	}
	return before + strings.Join(texts, ", ") + after
}
