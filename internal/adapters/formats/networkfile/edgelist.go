package networkfile

import (
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/words"
)

var (
	// numbersOnly is a line of two numbered nodes and perhaps a length, as CSV without a header.
	numbersOnly = regexp.MustCompile(`^\s*\d+ *([,;]) *\d+ *([,;] *[\d.,]+)?\s*$`)
	// asFloat is a whole number as NumPy and pandas write those of a matrix that also has lengths.
	asFloat = regexp.MustCompile(`^\d+(\.0{1,2}|\.0{4,}|(\.\d+)?[eE]\+\d\d)$`)
)

// wholeNumber returns 12 for 12.0 and 1.2e+01, and any other word as it is.
func wholeNumber(word string) string {
	if x, isNumber := text.Number(word); isNumber && x == math.Trunc(x) && asFloat.MatchString(word) {
		return text.Plain(x)
	}
	return word
}

// fieldsByLine yields the lines of a plain list that are no comments, by their numbers. Where a line
// has tabs, a name may hold spaces.
func fieldsByLine(content string) iter.Seq2[int, []string] {
	return func(yield func(int, []string) bool) {
		number := 0
		for line := range strings.Lines(content) {
			number++
			line, _, _ = strings.Cut(line, "#")
			fields := strings.Fields(line)
			if strings.Count(strings.TrimSpace(line), "\t") >= 2 {
				fields = slices.DeleteFunc(strings.Split(line, "\t"), func(field string) bool { return text.OneLine(field) == "" })
				for i := range fields {
					fields[i] = text.OneLine(fields[i])
				}
			}
			if numbersOnly.MatchString(line) {
				fields = strings.Split(strings.Join(fields, ""), numbersOnly.FindStringSubmatch(line)[1])
			}
			for i, field := range fields {
				fields[i] = wholeNumber(strings.Trim(field, `"`))
			}
			if len(fields) > 0 && !strings.HasPrefix(fields[0], "%") && !strings.HasPrefix(fields[0], "//") && !yield(number, fields) {
				return
			}
		}
	}
}

// isEdgeList looks at the first line: counts, two numbered nodes, or two names and a number.
func isEdgeList(in *input.File) bool {
	if in.StartsWith("<") || in.StartsWith("{") {
		return false
	}
	for _, fields := range fieldsByLine(in.Top()) {
		fits := text.IsCount(fields[0]) && text.IsCount(fields[min(1, len(fields)-1)])
		if len(fields) == 3 && !strings.ContainsAny(fields[0]+fields[1], ",;:") {
			_, fits = text.Number(fields[2])
		}
		return fits && !input.HasColumns(in.Text, columns.Links)
	}
	return false
}

type listLine struct {
	number int
	fields []string
}

// readEdgeList reads lines of two nodes and perhaps a length, below an optional count of nodes
// and of links: the lists of optical-rl-gym, FUSION and RSAinstances.
func readEdgeList(in *input.File, d *draft) error {
	if err := table.CheckWidth(in.Text, 0, " \t"); err != nil {
		return err
	}
	var lines []listLine
	for number, fields := range fieldsByLine(in.Text) {
		// A fourth field is kept only to be warned of.
		lines = append(lines, listLine{number, slices.Clone(fields[:min(len(fields), 4)])})
		if len(lines) > maxLinkRecords {
			return tooMany("links", number)
		}
	}
	counts, lines := cutCounts(lines)
	var longer []string
	for _, line := range lines {
		if len(line.fields) < 2 {
			return text.Faultf(line.number, "the line has one word; write two nodes and a length in km")
		}
		l := draftLink{Link: events.Link{A: line.fields[0], B: line.fields[1]}, line: line.number}
		if len(line.fields) > 2 {
			if l.KM, l.hasKM = text.Number(line.fields[2]); !l.hasKM {
				return text.Faultf(line.number, "the length is %.80q; write a number of km, such as 1200.5", line.fields[2])
			}
		}
		if len(line.fields) > 3 {
			longer = append(longer, strconv.Itoa(line.number))
		}
		d.mention(l.A, l.line)
		d.mention(l.B, l.line)
		d.links = append(d.links, l)
		if err := d.checkSize(l.line); err != nil {
			return err
		}
	}
	d.warn("more than two nodes and a length on", "line", longer, "ignored the rest")
	d.pairIfMostlyBothWays()
	d.orderNumberedNodes()
	if len(counts) > 0 && counts[0] != len(d.nodes) {
		d.warnings.Addf("the file counts %s, and its links name %d; took those that are named", words.Count(counts[0], "node"), len(d.nodes))
	}
	if len(counts) > 1 && !countsLines(counts[1], len(lines)) {
		d.warnings.Addf("the file counts %s, and lists %d; took those that are listed, but it may be cut short", words.Count(counts[1], "link"), len(lines))
	}
	return nil
}

// countsLines allows for links that are counted, or listed, once in each direction.
func countsLines(count, lines int) bool {
	return count == lines || count == 2*lines || 2*count == lines
}

// cutCounts takes the counts off the top. Two on one line look like a link without a length, so
// they must be followed by lengths, or fit what follows.
func cutCounts(lines []listLine) (counts []int, rest []listLine) {
	for len(lines) > 0 && len(counts) < 2 && len(lines[0].fields) == 1 && text.IsCount(lines[0].fields[0]) {
		count, _ := strconv.Atoi(lines[0].fields[0])
		counts, lines = append(counts, count), lines[1:]
	}
	if len(counts) > 0 || len(lines) < 2 || len(lines[0].fields) != 2 {
		return counts, lines
	}
	nodes, _ := strconv.Atoi(lines[0].fields[0])
	links, _ := strconv.Atoi(lines[0].fields[1])
	named := map[string]bool{}
	for _, line := range lines[1:] {
		named[line.fields[0]], named[line.fields[min(1, len(line.fields)-1)]] = true, true
	}
	if len(lines[1].fields) > 2 && nodes > 1 || nodes >= len(named) && countsLines(links, len(lines)-1) {
		return []int{nodes, links}, lines[1:]
	}
	return nil, lines
}

// pairIfMostlyBothWays is for lists that do not say whether a record is a link or one fibre, and
// in which a fibre is often forgotten.
func (d *draft) pairIfMostlyBothWays() {
	listed := map[[2]string]bool{}
	for _, l := range d.links {
		listed[[2]string{l.A, l.B}] = true
	}
	reversed := 0
	for _, l := range d.links {
		if l.A != l.B && listed[[2]string{l.B, l.A}] {
			reversed++
		}
	}
	if 2*reversed <= len(d.links) {
		d.settleRepeatedPairs()
		return
	}
	d.warnings.Addf("links are listed in both directions; took each pair of records as one link")
	for i := range d.links {
		d.links[i].oneWay = true
	}
}

// orderNumberedNodes sorts nodes that are all numbers, as a matrix without labels expects them.
func (d *draft) orderNumberedNodes() {
	if slices.ContainsFunc(d.nodes, func(n draftNode) bool { return !text.IsCount(n.Name) }) {
		return
	}
	slices.SortStableFunc(d.nodes, func(a, b draftNode) int {
		x, _ := strconv.Atoi(a.Name)
		y, _ := strconv.Atoi(b.Name)
		return x - y
	})
}
