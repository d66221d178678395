package historyfile_test

import (
	"fmt"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func TestOutages(t *testing.T) {
	n := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{}).Network
	file, err := historyfile.ReadOutages("f", []byte(formatstest.OutageLog+
		"Neu-Ulm,Kiel,2026-03-02T02:00:00Z,2026-03-02T03:00:00Z\nKiel,Neu-Ulm,2026-03-02T04:00:00Z,2026-03-02T04:00:00Z\n"+
		"Bad Tölz,Neu-Ulm,2026-03-02T03:00:00Z,ongoing\nBad Tölz,Neu-Ulm,2026-03-02T05:00:00Z,2026-03-02T06:00:00Z\n"), n, historyfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range file.Rows {
		got = append(got, fmt.Sprintln(r.Time.Hour(), r.Action, r.Link))
	}
	formatstest.WantEqual(t, got, []string{"1 fail Kiel-Neu-Ulm\n", "3 repair Kiel-Neu-Ulm\n", "3 fail Neu-Ulm-Bad Tölz\n"})
	formatstest.WantWarnings(t, file.Warnings, "overlaps 2 outages", "no time between", "left down")

	for _, c := range [][3]string{{"T02", "T00", "ends before it starts"}, {"Neu-Ulm", "Bad Tölz", "no link joins"}} {
		_, err := historyfile.ReadOutages("f", []byte(strings.Replace(formatstest.OutageLog, c[0], c[1], 1)), n, historyfile.Options{})
		formatstest.WantInvalid(t, err, "f:2:", c[2])
	}
	formatstest.WantEqual(t, historyfile.IsOutageLog([]byte("time,action,id,start,end\n2026-03-02T01:00:00Z,add,s1,,\n"), ""), false)
	formatstest.WantEqual(t, historyfile.IsOutageLog([]byte(formatstest.OutageLog+strings.Repeat("Kiel,Neu-Ulm,,\n", 10_000)), ""), true)
}
