package shipped

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flextwin/internal/twin/twintest"
)

var rewrite = flag.Bool("rewrite", false, "write what the commands print into the pages")

var (
	serves         = regexp.MustCompile(`^(bin/)?flextwin serve\b`)
	trailingSpaces = regexp.MustCompile(`(?m) +$`)
)

func TestPages(t *testing.T) {
	t.Parallel()
	t.Run("README", func(t *testing.T) {
		t.Parallel()
		newDesk(t).follow(readPage(t, "README.md"))
	})
	t.Run("tutorial and SQL", func(t *testing.T) {
		t.Parallel()
		d := newDesk(t)
		d.follow(readPage(t, "docs/tutorial.md"))
		d.follow(readPage(t, "docs/sql.md"))
		d.compareViews(readPage(t, "docs/sql.md"))
	})
	t.Run("reservations and the IP layer", func(t *testing.T) {
		t.Parallel()
		d := newDesk(t)
		d.serve("flextwin serve --data lab --clock manual --start 2027-02-01")
		if printed, err := d.enter("flextwin topology import nsfnet"); err != nil {
			t.Fatal(err, printed)
		}
		const week = "time,from,to,gbps\n2027-02-01T00:00:00Z,Seattle,Houston,50\n2027-02-08T00:00:00Z,Seattle,Houston,80\n"
		twintest.Must(t, os.WriteFile(filepath.Join(d.dir, "week.csv"), []byte(week), 0o644))
		d.follow(readPage(t, "docs/reservations.md"))
		d.follow(readPage(t, "docs/ip-layer.md"))
	})
}

// follow runs a page's sh and sql blocks in order. A text block is what the block before it prints.
func (d *desk) follow(p page) {
	var printed, renewed string
	copied, ran := 0, 0
	for _, b := range p.blocks() {
		var err error
		switch {
		case b.language == "text":
			if printed != b.content && !*rewrite {
				d.t.Errorf("%s:%d shows\n%s\nbut the commands print this, which -rewrite puts there:\n%s", p.name, p.line(b), b.content, printed)
			}
			renewed, copied = renewed+p.text[copied:b.start]+printed, b.end
		case b.language == "sql":
			printed, err = d.query(b.content)
		case b.language != "sh":
		case serves.MatchString(b.content):
			d.serve(b.content)
		case strings.HasPrefix(b.content, "make "):
			// One of them runs this test, and none may install anything here.
			printed, err = d.enter("make() { command make -C '" + project + "' --dry-run \"$@\"; }\n" + b.content)
		default:
			printed, err = d.enter(b.content)
			ran++
		}
		if err != nil {
			d.t.Fatalf("%s:%d: %v\n%s\n%s", p.name, p.line(b), err, b.content, printed)
		}
		printed = strings.TrimRight(trailingSpaces.ReplaceAllString(printed, ""), "\n") + "\n"
	}
	if ran == 0 {
		d.t.Errorf("%s has no commands", p.name)
	}
	if *rewrite {
		twintest.Must(d.t, os.WriteFile(filepath.Join(project, p.name), []byte(renewed+p.text[copied:]), 0o644))
	}
}

// query hands statements to psql, which connects as the page's variables say.
func (d *desk) query(statements string) (string, error) {
	return d.enter("psql --quiet --set ON_ERROR_STOP=1 --pset footer=off <<'END'\n" + statements + "\nEND")
}

var viewRow = regexp.MustCompile("(?m)^\\| `(\\w+)` \\|[^|]+\\| `(\\w+, [\\w, ]+)` \\|$")

// compareViews holds a page's table of views to the database.
func (d *desk) compareViews(p page) {
	rows := viewRow.FindAllStringSubmatch(p.text, -1)
	if len(rows) == 0 {
		d.t.Errorf("%s lists no views", p.name)
	}
	for _, row := range rows {
		header, err := d.query(`\a \f ', '` + "\nSELECT * FROM " + row[1] + " LIMIT 0")
		if err != nil || header != "branch, "+row[2]+"\n" {
			d.t.Errorf("%s gives %s the columns %s beside branch, and psql says: %s", p.name, row[1], row[2], header)
		}
	}
}
