// Package dates reads times as people and programs spell them, and guesses at none.
package dates

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"flextwin/internal/events/limits"
)

// The orders of a date that ends with its year.
const (
	dayFirst   = "dmy"
	monthFirst = "mdy"
)

var (
	errSpelling  = errors.New("is no date and time; write it as 2026-03-01T10:00:00Z")
	errUnixRange = errors.New("is out of range: a Unix time lies between the years 2001 and 2096; write any other as 2026-03-01T10:00:00Z")
	errNumber    = errors.New("is a bare number, such as a spreadsheet's serial date; format the column as dates, or write it as 2026-03-01T10:00:00Z")
)

// Reader reads the times of one file.
type Reader struct {
	zone  *time.Location
	zones map[string]*time.Location
	// order is the user's; shown is what the file's own dates show, once surveyed.
	order, shown string
	surveyed     bool
	all          iter.Seq[string]
}

// NewReader takes the values of --zone and --date-order, which may be empty, and all the file's
// times. It looks at those only if a date could be read two ways.
func NewReader(zone, order string, all iter.Seq[string]) (*Reader, error) {
	r := &Reader{order: strings.ToLower(order), all: all, zones: map[string]*time.Location{}}
	if r.order != "" && r.order != dayFirst && r.order != monthFirst {
		return nil, fmt.Errorf("--date-order is %.80q; use dmy or mdy", order)
	}
	if zone != "" {
		if r.zone = findZone(zone); r.zone == nil {
			return nil, fmt.Errorf("--zone %.80q is unknown; use UTC, a name such as Europe/Berlin, or an offset such as +01:00", zone)
		}
	}
	return r, nil
}

// Read returns the instant that s names. Its error continues a sentence that starts with s.
func (r *Reader) Read(s string) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339Nano, s); err == nil {
		return t, nil
	}
	if t, ok := unixTime(s); ok {
		return t, nil
	}
	p, ok := scan(norm.NFKC.String(s))
	if !ok {
		return time.Time{}, whyUnread(s)
	}
	year, month, day, err := r.date(&p)
	if err != nil {
		return time.Time{}, err
	}
	wall := time.Date(year, time.Month(month), day, p.hour, p.minute, p.second, p.nanos, time.UTC)
	if int(wall.Month()) != month || wall.Day() != day {
		return time.Time{}, fmt.Errorf("would be day %d of month %d, which does not exist; check it, and --date-order", day, month)
	}
	return r.place(wall, p.zone)
}

func whyUnread(s string) error {
	const leastUnixTime = 1e9
	switch number, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64); {
	case err == nil && number >= leastUnixTime:
		return errUnixRange
	case err == nil:
		return errNumber
	case limits.HasFarYear(s):
		return limits.ErrTimeRange
	}
	return errSpelling
}

// unixTime reads seconds, milliseconds, microseconds or nanoseconds since 1970. It asks for ten
// digits of seconds (2001 to 2096), so that a simulator's own clock is not taken for one.
func unixTime(s string) (time.Time, bool) {
	whole, fraction, _ := strings.Cut(s, ".")
	if n := len(whole); n < 10 || n > 19 || n%3 != 1 || whole[0] < '1' || whole[0] > '3' || !allDigits(whole) || !allDigits(fraction) {
		return time.Time{}, false
	}
	seconds, err := strconv.ParseInt(whole[:10], 10, 64)
	return time.Unix(seconds, int64(nanos(whole[10:]+fraction))), err == nil
}

func (r *Reader) date(p *parts) (year, month, day int, err error) {
	n := p.numbers
	switch {
	case p.month != 0 && p.count == 2 && len(n[0]) == 4:
		return number(n[0]), p.month, number(n[1]), nil
	case p.month != 0 && p.count == 2:
		return fullYear(n[1]), p.month, number(n[0]), nil
	case p.month != 0 || p.count != 3:
		return 0, 0, 0, errSpelling
	case len(n[0]) == 4:
		return number(n[0]), number(n[1]), number(n[2]), nil
	}
	order := r.order
	switch {
	case order != "":
	case len(n[2]) != 4:
		return 0, 0, 0, errors.New("has no year of four digits; say which number is the day with --date-order dmy or mdy")
	case number(n[0]) == number(n[1]):
	default:
		if order = r.survey(); order == "" {
			return 0, 0, 0, errors.New("may have the day or the month first, and no other row tells; say which with --date-order dmy or mdy")
		}
	}
	if order == monthFirst {
		return fullYear(n[2]), number(n[0]), number(n[1]), nil
	}
	return fullYear(n[2]), number(n[1]), number(n[0]), nil
}

// survey returns the order of the file's first date that has a day above 12.
func (r *Reader) survey() string {
	if r.surveyed {
		return r.shown
	}
	r.surveyed = true
	for s := range r.all {
		switch p, ok := scan(norm.NFKC.String(s)); {
		case !ok || p.count != 3 || len(p.numbers[2]) != 4:
		case number(p.numbers[0]) > 12:
			r.shown = dayFirst
		case number(p.numbers[1]) > 12:
			r.shown = monthFirst
		}
		if r.shown != "" {
			break
		}
	}
	return r.shown
}

// fullYear puts a year of two digits between 1969 and 2068, as POSIX does.
func fullYear(digits string) int {
	year := number(digits)
	switch {
	case len(digits) != 2:
		return year
	case year < 69:
		return 2000 + year
	}
	return 1900 + year
}
