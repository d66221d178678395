package networkfile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"flextwin/internal/twin/twintest"
)

func TestSeriesOfTraffic(t *testing.T) {
	const rows = "\n2026-03-01T01:00:00Z,A,B,5000\n2026-03-01T02:00:00Z,A,B,7000\n"
	for name, c := range map[string]struct {
		files []string
		want  string
	}{
		"a unit as the header":           {[]string{"time,from,to,mbps" + rows}, "01:00 [{A B 5}] 02:00 [{A B 7}] "},
		"other headers":                  {[]string{"date,src,dst,gbps" + rows}, "01:00 [{A B 5000}] 02:00 [{A B 7000}] "},
		"the day in a column of its own": {[]string{"date,time,from,to,gbps\n2026-03-01,01:00Z,A,B,5\n"}, "01:00 [{A B 5}] "},
		"labels in two cases":            {[]string{",A,B,C\na,0,11,0\nb,4,0,0\nc,0,0,0\n"}, "00:00 [{A B 11} {B A 4}] "},
		"no column of rates":             {[]string{"time,from,to,colour" + rows}, "gbps"},
		"files that overlap":             {[]string{"time,from,to,gbps" + rows, "time,from,to,gbps" + rows}, "f1:2: f0:2 has the same time and pair"},
		"only a header":                  {[]string{"time,from,to,gbps\n"}, "f0: the table has no row"},
		"nodes named as columns, and then no traffic": {
			[]string{",A,B,C\nA,0,11,0\nB,4,0,0\nC,0,0,0\n", ",A,B,C\nA,0,0,0\nB,0,0,0\nC,0,0,0\n"}, "00:00 [{A B 11} {B A 4}] 00:05 [{A B 0} {B A 0}] ",
		},
	} {
		series, got := &TrafficSeries{Network: twintest.Triangle().WithDefaults(), Every: 5 * time.Minute}, ""
		for i, file := range c.files {
			if err := series.Read(fmt.Sprint("f", i), []byte(file)); err != nil {
				got = err.Error()
			}
		}
		for _, row := range series.Rows(time.Time{}) {
			got += fmt.Sprint(row.Time.Format("15:04 "), row.Rates, " ")
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAMatrixWithNoTimeHasNoneToKeep(t *testing.T) {
	series := &TrafficSeries{Network: twintest.Triangle().WithDefaults(), OwnTimes: true}
	if err := series.Read("f", []byte(",A,B\nA,0,1\nB,2,0\n")); err == nil || !strings.Contains(err.Error(), "states no time") {
		t.Errorf("got %v", err)
	}
}

func TestASeriesWarnsOnceOfEachKind(t *testing.T) {
	const oneWay = ",A,B\nA,0,1\nB,0,0\n"
	series := &TrafficSeries{Network: twintest.Triangle().WithDefaults(), Every: time.Minute}
	for i, file := range []string{",A,B\nA,0,1\nB,2,0\n", oneWay, oneWay, "time,from,to,gbps\n2026-03-01T01:00:00Z,A,B,5\n2026-03-01T01:00:00Z,A,A,5\n"} {
		twintest.Must(t, series.Read(fmt.Sprint("f", i), []byte(file)))
	}
	twintest.Same(t, "the warnings", series.Warnings, []string{
		"f1: no pair of nodes has traffic listed in both directions; took each demand to run both ways",
		"f3: the same node at both ends in 1 row (line 3); left out",
	})
}
