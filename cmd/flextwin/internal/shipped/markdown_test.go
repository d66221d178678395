package shipped

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flextwin/internal/twin/twintest"
)

// page is a Markdown file, named from the top folder.
type page struct{ name, text string }

// block is a fenced block, whose content is the page's text[start:end].
type block struct {
	language, content string
	start, end        int
}

var fenced = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")

func readPage(t *testing.T, name string) page { return page{name, read(t, project, name)} }

// allPages returns the README, and then the docs.
func allPages(t *testing.T) []page {
	docs, err := filepath.Glob(filepath.Join(project, "docs", "*.md"))
	twintest.Must(t, err)
	pages := []page{readPage(t, "README.md")}
	for _, path := range docs {
		pages = append(pages, readPage(t, "docs/"+filepath.Base(path)))
	}
	return pages
}

func (p page) blocks() (blocks []block) {
	for _, m := range fenced.FindAllStringSubmatchIndex(p.text, -1) {
		blocks = append(blocks, block{p.text[m[2]:m[3]], p.text[m[4]:m[5]], m[4], m[5]})
	}
	return blocks
}

// prose returns all that lies outside the fenced blocks.
func (p page) prose() string { return fenced.ReplaceAllString(p.text, "") }

func (p page) line(b block) int { return strings.Count(p.text[:b.start], "\n") + 1 }

// captures returns the first group of each match.
func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, m := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	return found
}
