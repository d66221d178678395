package document

import (
	"flag"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "2000")
	m.Run()
}

// author writes YAML in all the ways that could mislead a search for entries.
type author struct {
	*rapid.T
	anchors int
}

func (a *author) pick(choices ...string) string { return rapid.SampledFrom(choices).Draw(a.T, "text") }
func (a *author) upTo(most int) int             { return rapid.IntRange(0, most).Draw(a.T, "number") }

func (a *author) anchor() string {
	if a.upTo(5) < 5 {
		return ""
	}
	a.anchors++
	return fmt.Sprintf("&n%d ", a.anchors)
}

func (a *author) key(i int) string {
	if a.upTo(12) == 12 {
		return "<<"
	}
	return fmt.Sprintf(a.pick("k%d", `"k: %d"`, "'k''%d'", "k %d", "-k%d", "é%d", "k:%d", "!!str %d"), i)
}

// flow writes a value that may stand in brackets, and whose further lines have an indent.
func (a *author) flow(indent string, depth int) string {
	switch kind := a.upTo(4); {
	case kind == 4 && a.anchors > 0:
		return fmt.Sprintf("*n%d ", 1+a.upTo(a.anchors-1))
	case kind < 2 || depth == 0:
		return a.anchor() + strings.ReplaceAll(a.pick(
			"1", "~", "two words", "it's", `5" disk`, "a#b", "a:b", "-1", `"a, [b"`, `"a\", b: \\"`, `'a'', {b\'`, "!!str 1",
			"\"a\n- b, c\"", "'a\nb: c'", "a\n- b", "a\n'b", "a\n\n\"b",
		), "\n", "\n"+indent)
	default:
		brackets := a.pick("[]", "{}")
		written := a.anchor() + brackets[:1]
		for i := range a.upTo(4) {
			if i > 0 {
				written += a.pick(",", ", ", ",\n"+indent, " # it's, [\n"+indent+",", ", # \"\n"+indent)
			}
			if brackets == "{}" {
				written += a.key(i) + ": "
			}
			written += a.flow(indent, depth-1)
		}
		return written + brackets[1:]
	}
}

// block writes the entries of a list or a mapping, the first of them without its indent.
func (a *author) block(isList bool, indent string, depth int) (written string) {
	for i := range 1 + a.upTo(3) {
		if i > 0 {
			written += a.pick("", "", "\n", "# - it's: [\n", indent+"   # \"\n") + indent
		}
		written += "-"
		if !isList {
			written = written[:len(written)-1] + a.key(i) + ":"
		}
		inner := indent + "  "
		switch kind := a.upTo(6); {
		case kind == 0:
			written += "\n"
		case kind == 1:
			written += a.pick(" |", " >-", " |+ # a") + "\n" + inner + "- a: '\n\n" + inner + " [\n"
		case kind == 2 || depth == 0:
			written += " " + a.flow(inner, 2) + a.pick("\n", " # a: '\n")
		case kind == 3 && isList:
			written += " " + a.block(a.upTo(1) == 0, inner, depth-1)
		case kind == 3:
			written += " " + a.anchor() + "\n" + indent + a.block(true, indent, depth-1)
		default:
			written += " " + a.anchor() + "\n" + inner + a.block(a.upTo(1) == 0, inner, depth-1)
		}
	}
	return written
}

func TestYAMLInBatchesReadsAsItDoesWhole(t *testing.T) {
	read := 0
	rapid.Check(t, func(t *rapid.T) {
		a := &author{T: t}
		content := a.pick("", "---\n", "# a: [\n", "%YAML 1.1\n---\n") + a.block(a.upTo(1) == 0, "", 3) + a.pick("", "...\n", "---\n")
		whole, wholeErr := parseYAML(content, math.MaxInt)
		cut, cutErr := parseYAML(content, 1+a.upTo(60))
		if (wholeErr == nil) != (cutErr == nil) || !reflect.DeepEqual(whole, cut) {
			t.Fatalf("%s\nwhole: %v, %v\nin batches: %v, %v", content, whole.Value(), wholeErr, cut.Value(), cutErr)
		}
		if wholeErr == nil {
			read++
		}
	})
	if read < 500 {
		t.Errorf("only %d of the texts were YAML", read)
	}
}
