package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// Column is a column that a reader looks for. Readers address it by its index in their list.
type Column struct {
	// Name is the column's own header, and Also lists others, folded, the likeliest first.
	Name     string
	Also     []string
	Required bool
	// Units, for a column of numbers, are those that may stand in its header or its cells.
	Units Units
	// Nested is set for a column whose cells are JSON, which JSON Lines need not quote.
	Nested bool
}

// Units maps a folded unit to its size in the column's own unit.
type Units map[string]float64

// The units of the columns that flextwin's tables have.
var (
	Kilometres = Units{"km": 1, "kms": 1, "kilometres": 1, "kilometers": 1, "m": 1e-3, "metres": 1e-3, "meters": 1e-3, "mi": 1.609344, "miles": 1.609344}
	Gbps       = Units{
		"g": 1, "gbps": 1, "gbs": 1, "gbits": 1, "gbit": 1,
		"t": 1e3, "tbps": 1e3, "tbs": 1e3, "tbits": 1e3,
		"mbps": 1e-3, "mbs": 1e-3, "mbits": 1e-3,
		"kbps": 1e-6, "kbs": 1e-6, "kbits": 1e-6,
		"bps": 1e-9, "bits": 1e-9,
	}
	Slices  = Units{"slice": 1, "slices": 1, "slot": 1, "slots": 1, "fsu": 1}
	Seconds = Units{"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "min": 60, "minutes": 60, "h": 3600, "hours": 3600, "d": 86400, "days": 86400}
)

// match is what a header says: its column, how likely that is (0 is surest), and its unit's size.
type match struct {
	column, rank int
	unit         float64
}

const (
	noColumn = -1
	// maxColumns bounds the work on a line that is no header.
	maxColumns = 500
)

// identify finds the column that a header names, with or without a unit: "Length (km)".
func identify(header string, columns []Column) match {
	folded := text.Fold(header)
	withUnit := match{column: noColumn}
	for i, c := range columns {
		for rank, name := range slices.Concat([]string{text.Fold(c.Name)}, c.Also) {
			rest, ok := strings.CutPrefix(folded, name)
			if ok && rest == "" {
				return match{i, rank, c.Units[name]}
			}
			if unit := c.Units[strings.TrimPrefix(rest, "in")]; ok && unit != 0 {
				withUnit = match{i, rank, unit}
			}
		}
	}
	return withUnit
}

// layout says where in a row each column stands.
type layout struct {
	header []string
	// at is the place of each column, or noColumn; units holds the size of the unit that its header names.
	at    []int
	units []float64
	// twice is a header that stands more than once.
	twice string
}

func newLayout(header []string, columns []Column) layout {
	for len(header) > 0 && strings.TrimSpace(header[len(header)-1]) == "" {
		header = header[:len(header)-1]
	}
	l := layout{header: header, at: slices.Repeat([]int{noColumn}, len(columns)), units: make([]float64, len(columns))}
	ranks := make([]int, len(columns))
	for place, cell := range header[:min(len(header), maxColumns)] {
		switch m := identify(cell, columns); {
		case m.column == noColumn:
		case l.at[m.column] == noColumn || m.rank < ranks[m.column]:
			l.at[m.column], l.units[m.column], ranks[m.column] = place, m.unit, m.rank
		case m.rank == ranks[m.column] && m.unit == l.units[m.column]:
			l.twice = cell
		}
	}
	return l
}

// survey counts the columns that are there, and quotes the required ones that are not.
func (l layout) survey(columns []Column) (found int, missing []string) {
	for i, c := range columns {
		if l.at[i] != noColumn {
			found++
		} else if c.Required {
			missing = append(missing, strconv.Quote(c.Name))
		}
	}
	return found, missing
}

// unused lists, quoted, the headers of the columns that are not read.
func (l layout) unused() []string {
	var names []string
	for place, cell := range l.header {
		if cell = strings.TrimSpace(cell); cell != "" && !slices.Contains(l.at, place) {
			names = append(names, fmt.Sprintf("%.40q", cell))
		}
	}
	return names
}

func names(columns []Column) string {
	var all []string
	for _, c := range columns {
		if c.Name != VersionColumn {
			all = append(all, c.Name)
		}
	}
	return strings.Join(all, ", ")
}

// Named returns the column under another name, which still knows the old one.
func (c Column) Named(name string) Column {
	c.Name, c.Also = name, slices.Concat([]string{text.Fold(c.Name)}, c.Also)
	return c
}

// Optional returns the column as one that a table may lack.
func (c Column) Optional() Column {
	c.Required = false
	return c
}
