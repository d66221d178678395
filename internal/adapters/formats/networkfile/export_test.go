package networkfile_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"testing"

	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func exported(format string, n events.Network) []byte {
	f, err := networkfile.FindExportFormat(format)
	if err != nil {
		panic(err)
	}
	written, err := f.Write(n)
	if err != nil {
		panic(err)
	}
	return written
}

func TestOwnFileReadsBackEqual(t *testing.T) {
	name := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"NO", "null", "~", "1.10", "a: b", "a #b", "*x", "a\u00a0b", "graph [", "=1+1", "<<", "😀"})).
		Filter(func(s string) bool {
			return events.CheckName("", s) == nil && norm.NFC.IsNormalString(s) && len(s) < 100
		})
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 2, 2, rapid.ID).Draw(t, "names")
		ranges := []events.Range{{FromTHz: 192, ToTHz: 192.0125, Note: names[0]}}
		want := events.Network{
			Name: names[1], OffLimits: ranges, Domains: []events.Domain{{Name: names[0], Capabilities: []string{"defrag"}}},
			Nodes: []events.Node{{Name: names[0], Domain: names[0], Transponders: new(0), Lat: new(rapid.Float64Range(-90, 90).Draw(t, "lat")), Lon: new(0.0)}},
			Links: []events.Link{{A: names[0], B: names[1], KM: rapid.Float64Range(0.001, 5e4).Draw(t, "km"), Slices: 9, RiskGroups: names, OffLimits: ranges}},
		}.WithDefaults()
		for _, format := range []string{"yaml", "json"} {
			file, err := networkfile.Read("f", exported(format, want), networkfile.Options{})
			if err != nil {
				t.Fatalf("%v in\n%s", err, exported(format, want))
			}
			formatstest.WantEqual(t, file.Network, want)
		}
	})
}

func TestRealNetworksSurviveEveryExport(t *testing.T) {
	rows, _ := csv.NewReader(bytes.NewReader(formatstest.Shared(t, "EXPECTED.csv"))).ReadAll()
	for _, row := range rows[1:] {
		if row[2] == "" || row[2] == "0" {
			continue
		}
		t.Run(row[0], func(t *testing.T) {
			t.Parallel()
			file := formatstest.Network(t, string(formatstest.Shared(t, row[0])), networkfile.Options{})
			again := func(format string) *networkfile.File {
				return formatstest.Network(t, string(exported(format, file.Network)), networkfile.Options{})
			}
			formatstest.WantEqual(t, string(exported("json", again("yaml").Network)), string(exported("json", file.Network)))
			formatstest.WantEqual(t, formatstest.Links(again("graphml")), formatstest.Links(file))
			table := again("csv")
			for i, l := range file.Network.Links {
				if km := &table.Network.Links[i].KM; math.Abs(*km-l.KM) < 1e-9 { // tables keep 14 digits
					*km = l.KM
				}
			}
			formatstest.WantEqual(t, formatstest.Links(table), formatstest.Links(file))
		})
	}
}

func TestANameThatLooksLikeACommentKeepsItsRow(t *testing.T) {
	file := formatstest.Network(t, `links: [{a: "# 1", b: B, km: 10}, {a: B, b: C, km: 20}]`, networkfile.Options{})
	formatstest.WantEqual(t, formatstest.Links(formatstest.Network(t, string(exported("csv", file.Network)), networkfile.Options{})), formatstest.Links(file))
}

func TestWhatGraphMLDoesNotReadBackIsNamed(t *testing.T) {
	file := formatstest.Network(t, "links: [{a: A, b: B, km: 10, id: east, slices: 96}]", networkfile.Options{})
	formatstest.WantWarnings(t, formatstest.Network(t, string(exported("graphml", file.Network)), networkfile.Options{}).Warnings, "3 attributes (domain, link, slices)")
}

func TestGeoJSONCutsLinksAtTheAntimeridian(t *testing.T) {
	var got struct {
		Features []struct {
			Geometry *struct{ Type, Coordinates any }
		}
	}
	file := formatstest.Network(t, "nodes: [{name: A, lat: 10, lon: 170}, {name: B, lat: 30, lon: -170}, C]\nlinks: [{a: A, b: B}, {a: B, b: C}]", networkfile.Options{})
	formatstest.WantEqual(t, json.Unmarshal(exported("geojson", file.Network), &got), nil)
	var all string
	for _, f := range got.Features {
		all += fmt.Sprint(f.Geometry, " ")
	}
	formatstest.WantEqual(t, all, "&{Point [170 10]} &{Point [-170 30]} <nil> &{MultiLineString [[[170 10] [180 20]] [[-180 20] [-170 30]]]} <nil> ")
}

func TestMain(m *testing.M) {
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "300")
	m.Run()
}
