package dates

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // zones must not depend on what the machine has installed
)

var offset = regexp.MustCompile(`^(?:UTC|GMT)?([-+])(\d\d?)(?::?([0-5]\d))?$`)

// findZone returns UTC, an offset or an IANA zone; nil if the name is none of them.
func findZone(name string) *time.Location {
	upper := strings.ToUpper(name)
	if upper == "Z" || upper == "UTC" || upper == "GMT" {
		return time.UTC
	}
	if m := offset.FindStringSubmatch(upper); m != nil && number(m[2]) <= 14 {
		seconds := number(m[2])*3600 + number(m[3])*60
		if m[1] == "-" {
			seconds = -seconds
		}
		return time.FixedZone(name, seconds)
	}
	zone, _ := time.LoadLocation(name) // nil if it is unknown
	return zone
}

// place returns the instant at which clocks showed wall, in the zone that was written beside it
// or else in the user's.
func (r *Reader) place(wall time.Time, written string) (time.Time, error) {
	zone, abbreviation := r.zone, written
	if own := r.writtenZone(written); own != nil {
		zone, abbreviation = own, ""
	}
	switch {
	case zone == nil && written == "":
		return time.Time{}, errors.New("has no zone; name one with --zone, such as UTC, Europe/Berlin or +01:00")
	case zone == nil:
		return time.Time{}, fmt.Errorf("is in %.20q, which is no offset or IANA zone; name the zone with --zone, such as America/Chicago", written)
	}
	// The offsets of the day before and the day after are all that the zone can have had then.
	var found time.Time
	for _, days := range [...]time.Duration{-1, 1} {
		_, seconds := wall.Add(days * 24 * time.Hour).In(zone).Zone()
		t := wall.Add(-time.Duration(seconds) * time.Second)
		if name, actual := t.In(zone).Zone(); actual != seconds || abbreviation != "" && !strings.EqualFold(name, abbreviation) {
			continue
		}
		if !found.IsZero() && !found.Equal(t) {
			return time.Time{}, fmt.Errorf("came twice in %s, as the clocks went back; add its offset, %s or %s", zone, found.In(zone).Format("-07:00"), t.In(zone).Format("-07:00"))
		}
		found = t
	}
	if found.IsZero() {
		return time.Time{}, fmt.Errorf("was never shown by clocks in %s; check it, and --zone", zone)
	}
	return found, nil
}

// writtenZone leaves out abbreviations: CST is both Chicago's and China's.
func (r *Reader) writtenZone(written string) *time.Location {
	zone, seen := r.zones[written]
	if !seen && written != "" {
		if zone = findZone(written); zone != time.UTC && !strings.ContainsAny(written, "/+-") {
			zone = nil
		}
		r.zones[written] = zone
	}
	return zone
}
