package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flextwin/internal/adapters/formats/internal/text"
)

var (
	// numberCell splits a cell into its digits with their marks, an exponent, and a unit.
	numberCell = regexp.MustCompile(`^([-+]?[.,]?\d(?:[\d.,' ]*\d)?\.?)([eE][-+]?\d+)? *(\pL[\pL/. ]*)?$`)
	// eitherWay is a number whose one mark may be a decimal mark or stand between thousands.
	eitherWay = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// grouped is a whole number in threes, or in the Indian twos and a three.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,' ]\d{2,3})*[.,' ]\d{3}$`)

	typography = strings.NewReplacer("−", "-", "’", "'")
)

// Number returns a cell in its column's own unit, and whether it has a value.
func (r *Reader) Number(column int) (value float64, given bool) {
	value, unit, given := r.quantity(column)
	if unit == 0 || unit == 1 {
		return value, given
	}
	return text.Significant(value * unit), given
}

// Measure is Number for a column that has no unit of its own: the header or the cell must name one.
func (r *Reader) Measure(column int) (value float64, given bool) {
	value, unit, given := r.quantity(column)
	if given && unit == 0 && value != 0 {
		r.Failf("%s %.80q has no unit; add one to it or to the header, such as s, min or h", r.columns[column].Name, r.cells[column])
	}
	return value * unit, given
}

// Whole is Number for a count.
func (r *Reader) Whole(column int) (value int64, given bool) {
	cell := r.cells[column]
	if cell == "" {
		return 0, false
	}
	if value, err := strconv.ParseInt(cell, 10, 64); err == nil {
		return value, true
	}
	number, given := r.Number(column)
	if number != math.Trunc(number) || math.Abs(number) > 1<<53 {
		r.Failf("%s is %.80q; it must be a whole number", r.columns[column].Name, cell)
	}
	return int64(number), given
}

// quantity returns a cell's number and the size of its unit, which is zero if none is named.
func (r *Reader) quantity(column int) (value, unit float64, given bool) {
	cell, c := r.cells[column], &r.columns[column]
	switch cell {
	case "", "-", "–", "n/a", "N/A", "NA", "NULL", "null":
		return 0, 0, false
	}
	if r.isPlain(cell) {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			return value, r.units[column], true
		}
	}
	digits, exponent, unitName, ok := splitNumber(cell)
	unit = r.units[column]
	if unitName != "" {
		if unit = c.Units[text.Fold(unitName)]; unit == 0 || strings.Contains(unitName, "B/s") { // bytes, not bits
			r.Failf("%s is %.80q, and %.20q is no unit that it can have; write the number alone", c.Name, cell, unitName)
		}
	}
	mark := markOf(digits)
	if eitherWay.MatchString(digits) {
		mark = r.decimalMark(c.Name, digits)
	}
	whole, fraction := digits, ""
	if at := strings.LastIndexByte(digits, mark); at >= 0 {
		whole, fraction = digits[:at], digits[at+1:]
	}
	if grouped.MatchString(whole) {
		whole = strings.Map(func(r rune) rune {
			if strings.ContainsRune(".,' ", r) {
				return -1
			}
			return r
		}, whole)
	}
	value, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	if !ok || err != nil {
		r.Failf("%s is %.80q; write a number, such as 120.5", c.Name, cell)
	}
	return value, unit, true
}

// isPlain holds for digits with at most a point that cannot stand between thousands.
func (r *Reader) isPlain(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; (c < '0' || c > '9') && (c != '.' || len(cell)-i == 4 && r.decimal != '.') {
			return false
		}
	}
	return true
}

func splitNumber(cell string) (digits, exponent, unit string, ok bool) {
	parts := numberCell.FindStringSubmatch(typography.Replace(norm.NFKC.String(cell)))
	if parts == nil {
		return "", "", "", false
	}
	return parts[1], parts[2], parts[3], true
}

// markOf returns the decimal mark that a number shows or rules out by itself; zero if it does neither.
func markOf(digits string) byte {
	last := strings.LastIndexAny(digits, ".,")
	switch {
	case last < 0 || eitherWay.MatchString(digits):
		return 0
	case strings.IndexByte(digits, digits[last]) < last: // it repeats, so it stands between thousands
		return '.' + ',' - digits[last]
	}
	return digits[last]
}

// decimalMark settles a number such as 1,200 by the table's other numbers. Failing that, it goes
// by the separator, except that semicolons are used with either mark.
func (r *Reader) decimalMark(name, digits string) byte {
	if r.decimal == 0 {
		r.decimal = r.markElsewhere()
	}
	if r.decimal != 0 {
		return r.decimal
	}
	r.decimal = '.'
	thousands, decimals := strings.NewReplacer(",", "", ".", "").Replace(digits), strings.ReplaceAll(digits, ",", ".")
	switch {
	case r.separator == ';':
		r.Failf("%s %q may be %s or have three decimals, and no other number in the file tells; write %s or %s0", name, digits, thousands, thousands, digits)
	case strings.Contains(digits, ","):
		r.warnings.Addf("took commas to stand between thousands, so %q on line %d is %s; for decimals write %s", digits, r.Line, thousands, decimals)
	case r.separator != ',':
		r.warnings.Addf("took points for decimal marks, so %q on line %d is not %s; for thousands leave them out", digits, r.Line, thousands)
	}
	return r.decimal
}

func (r *Reader) markElsewhere() byte {
	for cells := range r.All() {
		for i, cell := range cells {
			if r.columns[i].Units == nil || !strings.ContainsAny(cell, ".,") {
				continue
			}
			cell, _ = cutCurrency(cell)
			if digits, _, _, ok := splitNumber(cell); ok && markOf(digits) != 0 {
				return markOf(digits)
			}
		}
	}
	return 0
}
