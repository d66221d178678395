package limits

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The years that a time may lie in. With any duration added, both RFC 3339 and Postgres can write it.
const (
	FirstYear = 1900
	LastYear  = 9000
)

const day = 24 * time.Hour

// These errors continue a sentence that starts with the text at fault.
var (
	ErrTimeRange     = fmt.Errorf("is out of range: a time lies between the years %d and %d", FirstYear, LastYear)
	ErrDurationRange = fmt.Errorf("is out of range: a duration is at most %dd, about 292 years", math.MaxInt64/day)
	errNoDuration    = errors.New("is no duration, such as 90s, 15m, 2h or 7d")
)

var (
	farYear  = regexp.MustCompile(`^(\+?\d{5,}|-\d{4,})-\d\d-\d\d($|[Tt ])`)
	duration = regexp.MustCompile(`^[-+]?((\d+\.?\d*|\.\d+)(ns|us|µs|μs|ms|s|m|h))+$`)
)

// HasFarYear reports whether a text is a date or a time but for its year, which is negative or has too many digits.
func HasFarYear(text string) bool { return farYear.MatchString(text) }

// TimeFault returns a parser's error, or a better one if that is about a year which is out of range.
func TimeFault(err error) error {
	if bad, ok := errors.AsType[*time.ParseError](err); ok && HasFarYear(bad.Value) {
		return fmt.Errorf("%.80q %w", bad.Value, ErrTimeRange)
	}
	return err
}

// ParseDuration is package time's, but also takes days, and tells a duration that is too long from a text that is none.
func ParseDuration(text string) (time.Duration, error) {
	if number, inDays := strings.CutSuffix(text, "d"); inDays {
		switch days, err := strconv.ParseFloat(number, 64); {
		case err == nil && math.Abs(days*float64(day)) < math.MaxInt64:
			return time.Duration(days * float64(day)), nil
		case errors.Is(err, strconv.ErrRange) || err == nil && !math.IsNaN(days):
			return 0, ErrDurationRange
		}
	}
	switch d, err := time.ParseDuration(text); {
	case err == nil:
		return d, nil
	case duration.MatchString(text):
		return 0, ErrDurationRange
	}
	return 0, errNoDuration
}
