package historyfile_test

import (
	"bytes"
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/twintest"
)

var start = time.Date(2026, 3, 25, 10, 0, 0, 0, time.UTC)

func TestPeerHistory(t *testing.T) {
	adds := 0
	for _, r := range formatstest.History(t, string(formatstest.Shared(t, "peer-runs/nsfnet-history.csv")), historyfile.Options{}) {
		if r.Action == events.ActionAdd {
			adds++
		}
	}
	formatstest.WantEqual(t, adds, 20_001)
}

var spellingsOfOneRow = map[string]string{
	"clean":      "time,action,id,from,to,gbps,direction,duration,route\n2026-03-25T10:00:00Z,add,s1,A,B,1200.5,one-way,90m,\"A,\"\"X, Y\"\",B\"",
	"Excel":      "Date;Time;Event;Service ID;Source;Destination;Rate (Tb/s);Direction;Holding time [h];Path\n25.03.2026;11:00;ADD;s1;A;B;1,2005;One way;1,5;\"A, \"\"X, Y\"\", B\"",
	"units":      "timestamp\taction\tid\ta\tb\tgbps\tdirection\tduration\troute\n3/25/2026 11:00 AM\tAdd\ts1\tA\tB\t1,200.5 Gb/s\tunidirectional\t90 min\t\"A,\"\"X, Y\"\",B\"",
	"JSON Lines": "// one row\n" + `{"time": 1774432800, "action":"add", "id":"s\u0031", "from":"A", "to":"B", "gbps":1.2005e3, "slices":null, "x":{"y":["}"]}, "direction":"one-way", "duration":"1h30m", "route":["A", "X, Y","B"]}`,
	"JSON array": "[\n" + `{"time":"2026-03-25T10:00:00Z","action":"add","id":"s1","from":"A","to":"B",` + "\n" + `"gbps":1200.5,"direction":"one-way","duration":"1h30m","route":["A","X, Y","B"]}` + "\n]\n",
}

func TestHistoriesAsPeopleSaveThem(t *testing.T) {
	want := []events.Row{{Line: 2, Time: start, Action: events.ActionAdd, Request: events.Request{
		ID: "s1", From: "A", To: "B", Gbps: 1200.5, Direction: events.OneWay, Duration: events.Duration(90 * time.Minute), Route: []string{"A", "X, Y", "B"},
	}}}
	for name, content := range spellingsOfOneRow {
		t.Run(name, func(t *testing.T) {
			formatstest.WantEqual(t, formatstest.History(t, content, historyfile.Options{Zone: "Europe/Berlin"}), want)
		})
	}
}

func TestOtherSpellingsGiveTheSameRow(t *testing.T) {
	o := historyfile.Options{Network: formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{}).Network}
	const top = "time,action,id,from,to,gbps,route,destinations\n2026-03-01T10:00:00Z,"
	for written, clean := range map[string]string{
		"JOIN,s,,,,,Kiel":                             "join,s,,,,,Kiel",
		"Leave,s,,,,,Kiel":                            "leave,s,,,,,Kiel",
		"add,s,Kiel,Neu-Ulm,2.01 Tb/s":                "add,s,Kiel,Neu-Ulm,2010",
		"add,s,Kiel,Bad Tölz,1,Kiel-Neu-Ulm-Bad Tölz": `add,s,Kiel,Bad Tölz,1,"Kiel,Neu-Ulm,Bad Tölz"`,
	} {
		t.Run(written, func(t *testing.T) {
			formatstest.WantEqual(t, formatstest.History(t, top+written, o), formatstest.History(t, top+clean, o))
		})
	}
}

func TestACellHoldsOneJSONValue(t *testing.T) {
	const rate = `[{""from"":""A"",""to"":""B"",""gbps"":1}]`
	_, err := historyfile.Read("f", []byte("time,action,rates\n2026-03-01T10:00:00Z,traffic,\""+rate+rate+`"`), historyfile.Options{})
	formatstest.WantInvalid(t, err, "f:2:", "more than one")
}

func TestOrderOfRows(t *testing.T) {
	// Each row is "second,action,id,from,to,link,seq"; want lists them by position.
	for name, c := range map[string]struct{ rows, want string }{
		"by time, stably":     {"2,add,a,A,B,, 1,add,b,A,B,, 2,add,c,A,B,, 1,add,d,A,B,,", "2413"},
		"ends first":          {"1,add,a,A,B,, 1,fail,,A,B,, 1,remove,b,,,, 1,repair,,A,C,,", "3412"},
		"same service":        {"1,add,a,A,B,, 1,remove,a,,,, 1,add,a,A,B,, 1,remove,b,,,,", "4123"},
		"same link reversed":  {"1,fail,,A,B,, 1,repair,,B,A,,", "12"},
		"maybe the same link": {"1,fail,,,,x, 1,repair,,A,B,,", "12"},
		"other link by id":    {"1,fail,,,,x, 1,repair,,,,y,", "21"},
		"seq decides":         {"1,remove,b,,,,9 1,add,a,A,B,,8 0,add,c,A,B,,10 1,remove,d,,,,", "3214"},
	} {
		t.Run(name, func(t *testing.T) {
			content, got := "slices,time,action,id,from,to,link,seq", ""
			for row := range strings.FieldsSeq(c.rows) {
				content += "\n1,2026-03-01T00:00:0" + row[:1] + "Z" + row[1:]
			}
			for _, r := range formatstest.History(t, content, historyfile.Options{}) {
				got += fmt.Sprint(r.Line - 1)
			}
			formatstest.WantEqual(t, got, c.want)
		})
	}
}

func TestBadHistoriesAreRefusedAtTheirLine(t *testing.T) {
	const (
		top    = "time,action,id,from,to,gbps,slices,duration,seed,pinned\n2026-03-01T10:00:00Z,remove,x\n"
		add    = top + "2026-03-01T10:00:00Z,add,s,A,B,"
		object = `{"time":"2026-03-01T10:00:00Z","action":"remove","id":"x"}`
	)
	for content, cause := range map[string]string{
		add + "0":                                "above zero",
		add + "-5":                               "gbps is -5",
		add + ",1.5":                             "whole number",
		add + "5 GB/s":                           "no unit",
		add + "1,,90":                            "has no unit",
		add + "1,,,-1":                           "seed is -1",
		add + "1,,,,perhaps":                     "true or false",
		top + "2026-03-01T10:00:00Z,ad,s":        "use one of add",
		top + "2026-03-01T10:00:00Z,fail":        "name the link",
		top + ",remove,s":                        "no time",
		top + "2026-03-01 10:00,remove,s":        "--zone",
		top + "03/04/2026 10:00Z,remove,s":       "--date-order",
		object + "\n\n" + object[:20]:            "no JSON object",
		object + "\n\n" + `{"id":{}}`:            "plain value",
		object + "\n\n" + `{"id":1,"id":2}`:      "twice",
		"[" + object + ",\n" + object + ",\n{}]": "no time",
	} {
		_, err := historyfile.Read("f", []byte(content), historyfile.Options{})
		formatstest.WantInvalid(t, err, "f:3:", cause)
	}
}

func TestAHistoryTakesTheNetworksNames(t *testing.T) {
	o := historyfile.Options{Network: events.Network{Nodes: []events.Node{{Name: "Oslo"}, {Name: "Mo i Rana"}, {Name: "ab"}, {Name: "AB"}}}}
	const top, at = "time,action,id,from,to,gbps,route,destinations,virtual,rates,ip\n", "2026-03-01T10:00:00Z,"
	const content = top + at + `add,s,Oslo,Mo i Rana,1,Oslo > AB > Mo i Rana
` + at + `add,m,Oslo,,1,,"ab,Mo i Rana"
` + at + `add,v,,,,,,"{""kind"":""opaque"",""links"":[{""from"":""Oslo"",""to"":""Mo i Rana"",""slices"":1}]}"
` + at + `ip,,,,,,,,,"{""add_routers"":[""Oslo""],""add_links"":[{""a"":""Oslo"",""b"":""Mo i Rana""}]}"
` + at + `traffic,,,,,,,,"[{""from"":""Oslo"",""to"":""Mo i Rana"",""gbps"":1}]"
` + at + "fail,,Oslo,Mo i Rana\n" + at + "repair,,Mo i Rana,Oslo\n" + at + "remove,s,gone,away\n"
	want, err := historyfile.Read("f", []byte(content), historyfile.Options{})
	twintest.Must(t, err)
	got, err := historyfile.Read("f", []byte(strings.NewReplacer("Oslo", "oslo", "Mo i Rana", "MO-I-RANA").Replace(content)), o)
	twintest.Must(t, err)
	twintest.Same(t, "the rows", got.Rows, want.Rows)

	_, err = historyfile.Read("f", []byte(top+at+"fail,,Oslo,Ab\n"+at+"remove,s\n"+at+"add,s,Oslo,ab,-5\n"+strings.Repeat(at+"fail,,Olso,ab\n", 9)), o)
	lines := strings.Split(events.AsProblem(err).Detail, "\n")
	twintest.Same(t, "the count of lines", len(lines), 6)
	for i, start := range []string{`f:2: the network has no node "Ab"`, "f:4: gbps is -5", `f:5: the network has no node "Olso"`, "f:6:", "f:7:", "f: more rows"} {
		if !strings.HasPrefix(lines[i], start) {
			t.Errorf("got %q, want it to start with %q", lines[i], start)
		}
	}
}

func export(format string, rows []events.Row) ([]byte, error) {
	var out bytes.Buffer
	w, err := historyfile.NewWriter(&out, format)
	for i := 0; err == nil && i < len(rows); i++ {
		err = w.Write(rows[i])
	}
	if err == nil {
		err = w.Close()
	}
	return out.Bytes(), err
}

func drawRow(t *rapid.T, at time.Time) events.Row {
	name := rapid.StringOfN(rapid.RuneFrom([]rune(`ab1é東 ,;"'=+-@#\{<`)), 1, 6, -1).Filter(func(s string) bool { return events.CheckName("", s) == nil })
	ends := rapid.SliceOfNDistinct(name, 3, 3, rapid.ID).Draw(t, "nodes")
	r := events.Row{Time: at, Actor: name.Draw(t, "actor"), Action: rapid.SampledFrom([]string{"add", "remove", "fail", "repair"}).Draw(t, "action")}
	switch r.Action {
	case events.ActionAdd:
		r.Request = events.Request{ID: name.Draw(t, "id"), From: ends[0], To: ends[2], Gbps: float64(rapid.IntRange(1, 1e7).Draw(t, "mbps")) / 1000}
		if rapid.Bool().Draw(t, "detailed") {
			r.Gbps, r.Slices, r.Direction, r.Priority, r.Route, r.Pinned = 0, 3, events.OneWay, events.High, ends, true
			r.FirstSlice, r.Seed = new(rapid.IntRange(0, 9).Draw(t, "first")), rapid.Uint32().Draw(t, "seed")
			r.Duration = events.Duration(rapid.Int64Min(1000).Draw(t, "duration"))
		}
	case events.ActionRemove:
		r.ID = name.Draw(t, "id")
	default:
		r.From, r.To, r.Link = ends[0], ends[1], ends[2]
	}
	return r
}

func TestAnExportReadsBackEqual(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, at := make([]events.Row, rapid.IntRange(1, 12).Draw(t, "rows")), start
		for i := range rows {
			at = at.Add(time.Duration(rapid.IntRange(0, 1).Draw(t, "step")) * time.Microsecond)
			rows[i] = drawRow(t, at)
		}
		for _, format := range []string{"csv", "jsonl"} {
			content, err := export(format, rows)
			if err != nil {
				t.Fatal(err)
			}
			file, err := historyfile.Read("f", content, historyfile.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for i := range file.Rows {
				file.Rows[i].Line = 0
			}
			formatstest.WantEqual(t, file, &historyfile.File{Rows: rows})
		}
	})
}

func TestCSVKeepsFormulasAsText(t *testing.T) {
	var out strings.Builder
	w := formats.NewCSVWriter(&out)
	if err := w.Write([]string{"=1+1", "@x", "+1", "-1+1", "\t1", "'=1", "-12.5", "-1e-3", "'quoted", "a=b", ""}); err != nil {
		t.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, out.String(), "'=1+1,'@x,'+1,'-1+1,'\t1,''=1,-12.5,-1e-3,'quoted,a=b,\n")
}

func FuzzReadHistory(f *testing.F) {
	for _, seed := range spellingsOfOneRow {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := historyfile.Read("f", content, historyfile.Options{Zone: "Europe/Berlin"})
		if err != nil {
			formatstest.WantInvalid(t, err, "f:", "")
			return
		}
		for i, r := range file.Rows {
			if _, err := r.Command(); err != nil || r.Line < 1 || i > 0 && r.Time.Before(file.Rows[i-1].Time) {
				t.Fatalf("row %+v is invalid or out of order: %v", r, err)
			}
		}
	})
}

func BenchmarkReadHistory(b *testing.B) {
	rows := make([]events.Row, 1_000_000)
	for i := range rows {
		rows[i] = events.Row{Time: start.Add(time.Duration(i) * 1234567 * time.Microsecond), Action: events.ActionRemove}
		rows[i].ID = fmt.Sprint("s", i/2)
		if i%2 == 0 {
			rows[i].Action, rows[i].From, rows[i].To, rows[i].Gbps = events.ActionAdd, "Seattle", "Palo Alto", 400
		}
	}
	for _, format := range []string{"csv", "jsonl"} {
		content, err := export(format, rows)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if _, err := historyfile.Read("f", content, historyfile.Options{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(rows)), "ns/row")
		})
	}
}

func TestMain(m *testing.M) {
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "300")
	m.Run()
}
