package shipped

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flextwin/internal/twin/twintest"
)

var (
	codeSpan = regexp.MustCompile("`([^`]+)`")
	link     = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading  = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	// GitHub leaves these out of a heading's anchor.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	// A source path starts with one of the top folders, or is the end of a Go file's path.
	topPath = regexp.MustCompile(`^(\.ci|adapters|cmd|docs|events|examples|internal|migrations|packaging|projections|twin)/`)
	goFile  = regexp.MustCompile(`^\w[\w/]*\.go$`)
)

// layerPages returns the README of each half of each layer.
func layerPages(t *testing.T) (pages []page) {
	for _, layer := range []string{"events", "twin", "projections", "adapters"} {
		pages = append(pages, readPage(t, layer+"/README.md"), readPage(t, "internal/"+layer+"/README.md"))
	}
	return pages
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, inREADME := allPages(t), map[string]bool{"README.md": true}
	for _, p := range slices.Concat(pages, layerPages(t)) {
		for _, target := range captures(link, codeSpan.ReplaceAllString(p.prose(), "")) {
			if strings.Contains(target, "://") {
				continue
			}
			file, anchor, _ := strings.Cut(target, "#")
			file = path.Join(path.Dir(p.name), cmp.Or(file, path.Base(p.name)))
			if _, err := fs.Stat(os.DirFS(project), file); err != nil {
				t.Errorf("%s links to %s, and there is no %s", p.name, target, file)
			} else if anchor != "" && !slices.Contains(anchors(readPage(t, file)), anchor) {
				t.Errorf("%s links to %s, and %s has no such heading", p.name, target, file)
			}
			inREADME[file] = inREADME[file] || p.name == "README.md"
		}
	}
	for _, p := range pages {
		if !inREADME[p.name] {
			t.Errorf("README.md does not link to %s: add it to the table", p.name)
		}
	}
}

func anchors(p page) (found []string) {
	seen := map[string]int{}
	for _, title := range captures(heading, p.prose()) {
		anchor := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(link.ReplaceAllString(title, "")), ""), " ", "-")
		if seen[anchor]++; seen[anchor] > 1 {
			anchor = fmt.Sprint(anchor, "-", seen[anchor]-1)
		}
		found = append(found, anchor)
	}
	return found
}

func TestSourcePathsExist(t *testing.T) {
	tree := os.DirFS(project)
	var files []string
	twintest.Must(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (name == ".git" || entry.Name() == "node_modules") {
			return fs.SkipDir
		}
		files = append(files, "/"+name)
		return err
	}))
	for _, p := range slices.Concat(allPages(t), layerPages(t)) {
		for _, word := range wordsInCode(p) {
			exists := true
			if word = strings.TrimPrefix(word, "./"); topPath.MatchString(word) {
				matches, _ := fs.Glob(tree, path.Clean(strings.TrimSuffix(word, "..."))) // a bad pattern matches nothing
				exists = len(matches) > 0
			} else if goFile.MatchString(word) {
				exists = slices.ContainsFunc(files, func(file string) bool { return strings.HasSuffix(file, "/"+word) })
			}
			if !exists {
				t.Errorf("%s names %s, which does not exist", p.name, word)
			}
		}
	}
}

// wordsInCode returns the words of the code spans and the shell blocks.
func wordsInCode(p page) []string {
	code := captures(codeSpan, p.prose())
	for _, b := range p.blocks() {
		if b.language == "sh" || b.language == "" {
			code = append(code, b.content)
		}
	}
	return strings.FieldsFunc(strings.Join(code, " "), func(r rune) bool { return strings.ContainsRune(" \t\n\"'(),:;=", r) })
}
