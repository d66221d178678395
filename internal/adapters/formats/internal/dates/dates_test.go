package dates_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"flextwin/internal/adapters/formats/internal/dates"
)

// read returns the first of a file's times in UTC, or the error.
func read(zone, order string, all ...string) string {
	r, err := dates.NewReader(zone, order, slices.Values(all))
	if err != nil {
		return err.Error()
	}
	t, err := r.Read(all[0])
	if err != nil {
		return err.Error()
	}
	return t.UTC().Format(time.RFC3339Nano)
}

var spellings = []string{
	"2026-03-25T14:30:00Z", "2026-03-25 14:30:00+00", "2026-03-25t14:30z", "2026-03-25T20:00:00+0530", "2026-03-25 15:30", "2026/3/25 15:30:00,000",
	"20260325T143000Z", "25.03.2026 15:30", "3/25/2026 3:30 PM", "25-Mar-26 15:30", "March 25th, 2026 at 3:30pm", "2026年3月25日 15:30",
	"Wed, 25 Mar 2026 09:30:00 -0500", "Wed Mar 25 14:30:00 UTC 2026", "2026-03-25 15:30 CET", "2026-03-25 16:30 GMT+2",
	"2026-03-25 10:30 America/New_York", "2026-03-25T15:30:00+01:00[Europe/Paris]", "1774449000", "1774449000000", "1774449000.0",
}

func TestSpellingsOfOneInstant(t *testing.T) {
	for _, s := range spellings {
		if got := read("Europe/Berlin", "", s); got != "2026-03-25T14:30:00Z" {
			t.Errorf("%s: %s", s, got)
		}
	}
}

func TestWhatIsUnclearIsSettledOrRefused(t *testing.T) {
	for _, c := range []struct{ zone, order, times, want string }{
		{"UTC", "", "03/04/2026", "--date-order"},
		{"UTC", "dmy", "03/04/2026", "2026-04-03T"},
		{"UTC", "mdy", "03/04/26", "2026-03-04T"},
		{"UTC", "", "03/04/2026;13/04/2026", "2026-04-03T"},
		{"UTC", "", "03/04/2026;03/14/2026", "2026-03-04T"},
		{"UTC", "", "03/14/2026;13/04/2026", "2026-03-14T"},
		{"UTC", "", "04/04/2026", "2026-04-04T"},
		{"UTC", "", "26-03-01", "--date-order"},
		{"UTC", "mdy", "13/04/2026", "does not exist"},
		{"UTC", "", "2026-02-30", "does not exist"},
		{"UTC", "", "2026-03-01 12:05 am", "T00:05:00Z"},
		{"UTC", "", "2026-03-01 25:00", "no date"},
		{"UTC", "", "46082.41", "serial date"},
		{"", "", "2026-03-01 10:00", "--zone"},
		{"", "", "2026-03-01 10:00 CST", "--zone"},
		{"-03:30", "", "2026-03-01 10:00:00.25", "T13:30:00.25Z"},
		{"Europe/Berlin", "", "2026-07-01 10:00", "T08:00:00Z"},
		{"Europe/Berlin", "", "2026-03-29 02:30", "never shown"},
		{"Europe/Berlin", "", "2026-10-25 02:30", "+02:00 or +01:00"},
		{"Europe/Berlin", "", "2026-10-25 02:30 CEST", "T00:30:00Z"},
		{"Europe/Berlin", "", "2026-03-01 10:00 PST", "never shown"},
		{"Mars/Olympus", "", "2026-03-01", "--zone"},
		{"UTC", "ydm", "2026-03-01", "--date-order"},
	} {
		if got := read(c.zone, c.order, strings.Split(c.times, ";")...); !strings.Contains(got, c.want) {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

// Whatever is read without a zone's help must mean the same with it.
func FuzzRead(f *testing.F) {
	for _, s := range spellings {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		alone, helped := read("", "dmy", s), read("Asia/Tokyo", "dmy", s)
		if _, err := time.Parse(time.RFC3339, alone); err == nil && alone != helped {
			t.Errorf("%q is %s, but %s with a zone", s, alone, helped)
		}
	})
}
