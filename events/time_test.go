package events_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"flextwin/events"
)

func TestWhatIsOutOfRangeIsNotCalledMalformed(t *testing.T) {
	const (
		years    = "out of range: a time lies between the years 1900 and 9000"
		days     = "out of range: a duration is at most 106751d"
		sequence = "out of range: a sequence number is from 0 to"
	)
	readers := map[string]func(string) error{
		"duration": func(s string) error { return new(events.Duration).UnmarshalText([]byte(s)) },
		"time":     func(s string) error { _, err := events.ParseTime(s); return err },
		"point":    func(s string) error { _, _, err := events.Point(s).Parse(); return err },
		"start": func(s string) error {
			_, err := events.Message{Type: "service.add", Data: fmt.Appendf(nil, `{"from":"A","to":"B","gbps":1,"duration":"1h","start":%q}`, s)}.Command()
			return err
		},
	}
	for _, c := range [][3]string{
		{"duration", "200000d", days},
		{"duration", "-200000d", days},
		{"duration", "1e999d", days},
		{"duration", "2562048h", days},
		{"duration", "2562047h48m", days},
		{"duration", "99999999999999999999s", days},
		{"duration", "NaNd", "is no duration"},
		{"duration", "200000", "is no duration"},
		{"time", "9999-01-01T00:00:00Z", years},
		{"time", "10000-01-01T00:00:00Z", years},
		{"time", "2026-13-01T00:00:00Z", "is no RFC 3339 time"},
		{"point", "9999-12-31T23:59:59 01:00", years},
		{"point", "1899-12-31T00:00:00Z", years},
		{"point", "+12026-01-01T00:00:00Z", years},
		{"point", "99999999999999999999", sequence},
		{"point", "-1", sequence},
		{"point", "soon", "neither a sequence number nor"},
		{"start", "9999-01-01T00:00:00Z", years},
		{"start", "10000-01-01T00:00:00Z", years},
	} {
		if err := readers[c[0]](c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("the %s %s: got %v; want %s", c[0], c[1], err, c[2])
		}
	}
	var longest events.Duration
	if err := longest.UnmarshalText([]byte("106751d")); err != nil || time.Duration(longest) != 106751*24*time.Hour {
		t.Errorf("the longest duration is read as %v, %v", longest, err)
	}
}
