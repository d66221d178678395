package events

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"flextwin/internal/events/limits"
)

// Instant returns t as the log keeps it: in UTC, to the microsecond.
func Instant(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

// CheckTime accepts the times that both RFC 3339 and Postgres can write.
func CheckTime(t time.Time) error {
	if year := t.UTC().Year(); year < limits.FirstYear || year > limits.LastYear {
		return invalidField("time", "time %s %v", t.Format(time.RFC3339), limits.ErrTimeRange)
	}
	return nil
}

// ParseTime reads an RFC 3339 time.
func ParseTime(text string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339Nano, text)
	if limits.HasFarYear(text) {
		return time.Time{}, Invalidf("%.80q %v", text, limits.ErrTimeRange)
	}
	if err != nil {
		return time.Time{}, Invalidf("%.80q is no RFC 3339 time, such as 2026-03-01T10:00:00Z", text)
	}
	return Instant(t), CheckTime(t)
}

// Duration is a length of time, written as "90s", "15m", "2h" or "7d".
type Duration time.Duration

// String writes the duration as package time does.
func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := limits.ParseDuration(string(text))
	if err != nil {
		return Invalidf("%.80q %v", text, err)
	}
	*d = Duration(parsed)
	return nil
}

// Point is a place in a branch's history: a sequence number, an RFC 3339 time, or "" for now.
type Point string

// AtSeq returns the point just after an event.
func AtSeq(seq int64) Point { return Point(strconv.FormatInt(seq, 10)) }

// AtTime returns the point at a time.
func AtTime(t time.Time) Point { return Point(t.UTC().Format(time.RFC3339Nano)) }

// UnmarshalJSON implements json.Unmarshaler, and takes a sequence number with or without quotes.
func (p *Point) UnmarshalJSON(data []byte) error { return (*Setting)(p).UnmarshalJSON(data) }

// Parse returns the time if the point is one, and otherwise the sequence number.
func (p Point) Parse() (seq int64, at time.Time, err error) {
	switch seq, err := strconv.ParseInt(string(p), 10, 64); {
	case err == nil && seq >= 0:
		return seq, time.Time{}, nil
	case err == nil || errors.Is(err, strconv.ErrRange):
		return 0, at, Invalidf("%.80q is out of range: a sequence number is from 0 to %d", string(p), int64(math.MaxInt64))
	}
	// An offset's plus sign arrives as a space from a query string that was not escaped.
	text := strings.Replace(string(p), " ", "+", 1)
	if _, malformed := time.Parse(time.RFC3339Nano, text); malformed != nil && !limits.HasFarYear(text) {
		return 0, at, Invalidf("%.80q is neither a sequence number nor an RFC 3339 time, such as 2026-03-01T10:00:00Z", string(p))
	}
	at, err = ParseTime(text)
	return 0, at, err
}
