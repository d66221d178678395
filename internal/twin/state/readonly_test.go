package state_test

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flextwin/internal/twin/twintest"
)

// The compiler keeps a Reader's methods from changing it, but Go has no fields that can only be read.
func TestNoOtherPackageAssignsThroughAReaderOrAService(t *testing.T) {
	const own = "flextwin/internal/twin/state"
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f",
		"{{.ImportPath}}\t{{.Export}}\t{{.Dir}}\t{{join .GoFiles \" \"}}\t{{join .Imports \" \"}}", "flextwin/internal/twin/...", "flextwin/internal/projections", "flextwin/twin/...")
	list.Stderr = os.Stderr
	out, err := list.Output()
	twintest.Must(t, err)
	compiled, files := map[string]string{}, token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })}
	checked := 0
	for line := range strings.Lines(string(out)) { // a package comes after those that it imports
		columns := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		compiled[columns[0]] = columns[1]
		if !slices.Contains(strings.Fields(columns[4]), own) {
			continue
		}
		var parsed []*ast.File
		for name := range strings.FieldsSeq(columns[3]) {
			file, err := parser.ParseFile(files, filepath.Join(columns[2], name), nil, 0)
			twintest.Must(t, err)
			parsed = append(parsed, file)
		}
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		_, err := config.Check(columns[0], files, parsed, info)
		twintest.Must(t, err)
		checked++
		for _, file := range parsed {
			for _, target := range assignedIn(file) {
				if strings.HasSuffix(files.Position(target.Pos()).Filename, changesItsOwnCopies) {
					continue
				}
				for e := containerOf(target); e != nil; e = containerOf(e) {
					if name, _ := strings.CutPrefix(types.TypeString(info.TypeOf(e), nil), "*"+own+"."); slices.Contains(readOnly, name) {
						t.Errorf("%s: %s changes a state.%s", files.Position(target.Pos()), types.ExprString(target), name)
					}
				}
			}
		}
	}
	if checked < 25 {
		t.Errorf("only %d packages were checked", checked)
	}
}

// The search for a better plan moves the lightpaths of services that it has copied.
const changesItsOwnCopies = "planners/reoptimize/solution.go"

var readOnly = []string{"Reader", "Scratch", "Tx", "Service", "Lightpath"}

func assignedIn(file *ast.File) (targets []ast.Expr) {
	for node := range ast.Preorder(file) {
		switch statement := node.(type) {
		case *ast.AssignStmt:
			targets = append(targets, statement.Lhs...)
		case *ast.IncDecStmt:
			targets = append(targets, statement.X)
		}
	}
	return targets
}

// containerOf returns what an expression is a field or an element of, or nil.
func containerOf(e ast.Expr) ast.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return e.X
	case *ast.IndexExpr:
		return e.X
	case *ast.StarExpr:
		return e.X
	}
	return nil
}
