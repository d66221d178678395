package page

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestOnlyThePagesOwnFilesAreEmbedded(t *testing.T) {
	err := fs.WalkDir(web, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && (!strings.HasPrefix(name, "web/") || mediaTypes[path.Ext(name)] == "" || path.Ext(name) == ".json" || strings.Contains(name, "node_modules")) {
			t.Errorf("%s is in the binary; tooling belongs beside the folder web", name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

var imported = regexp.MustCompile(`(?m)^import [^"]*"([^"]+)";`)

func TestNoModulesImportEachOtherInACircle(t *testing.T) {
	checked := map[string]bool{}
	var visit func(module string, importers []string)
	visit = func(module string, importers []string) {
		if i := slices.Index(importers, module); i >= 0 {
			t.Errorf("%s imports %s", strings.Join(importers[i:], " imports "), module)
		}
		if checked[module] {
			return
		}
		checked[module] = true
		source, err := web.ReadFile(module)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range imported.FindAllStringSubmatch(string(source), -1) {
			visit(path.Join(path.Dir(module), match[1]), append(importers, module))
		}
	}
	views, _ := fs.Glob(web, "web/views/*.js") // the pattern is sound
	for _, module := range append(views, "web/main.js") {
		visit(module, nil)
	}
	if !checked["web/parts/files.js"] {
		t.Error("no import was followed")
	}
}
