package planners_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestThePageOfAlgorithmsNamesRealFilesAndEveryPlanner(t *testing.T) {
	const docs = "../../../docs"
	page, err := os.ReadFile(filepath.Join(docs, "algorithms.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllSubmatch(page, -1) {
		if _, err := os.Stat(filepath.Join(docs, string(link[1]))); err != nil {
			t.Errorf("algorithms.md names a file that is not there: %v", err)
		}
	}
	entries, err := os.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		if e.IsDir() && e.Name() != "internal" && !strings.Contains(string(page), "/planners/"+e.Name()+"/") {
			t.Errorf("algorithms.md names no file of the planner %s", e.Name())
		}
	}
}
