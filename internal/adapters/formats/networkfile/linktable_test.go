package networkfile_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func encode(t *testing.T, e encoding.Encoding, content string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(content)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const clean = "a,b,km\nKöln,Ulm,1200\nUlm,Kiel,86.5\n"
	for name, content := range map[string]string{
		"mark":             "\uFEFF" + clean,
		"UTF-16":           encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(clean, ",", "\t")),
		"UTF-16 unmarked":  encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"windows-1252":     encode(t, charmap.Windows1252, clean),
		"separate accents": strings.ReplaceAll(clean, "ö", "o\u0308"),
		"old Mac":          strings.ReplaceAll(clean, "\n", "\r"),
		"fence":            "```csv\n" + clean + "```\n",
		"German":           "sep=;\r\nA;B;km\r\nKöln;Ulm;1.200\r\nUlm;Kiel;86,5\r\n;;\r\n",
		"French":           "a;b;km\nKöln;Ulm;1\u202f200,0\nUlm;Kiel;86,5",
		"thousands":        "a,b,km\nKöln,Ulm,\"1,200\"\nUlm,Kiel,86.5",
		"title and total":  "Links: 2\n5\" ducts, all\n\n,Source, Target ,Length (km),Note,\n0, Köln , \"Ulm\",1200,x,\n\n  \n1,Ulm,Kiel,86.5\nTotal,,,1286.5",
		"units in cells":   "km,b,a\n1200 km,Ulm,Köln\n86500m,Kiel,Ulm",
		"unit in header":   "from,to,length_m\nKöln,Ulm,1.2E+06\nUlm,Kiel,86500",
		"row of units":     "a,b,length\n,,[m]\nKöln,Ulm,1200000\nUlm,Kiel,86500",
		"joined, padded":   "a, b, km,\nKöln, Ulm, 1200,\na, b, km,\nUlm, Kiel, 86.5,",
		"wrapped header":   "Links\na,b,\"Length\n(km)\"\nKöln,Ulm,1200\nUlm,Kiel,86.5",
		"joined files":     "a,b,km\nKöln,Ulm,1200\n\uFEFFa,b,km\n# the north\nUlm,Kiel,86.5",
	} {
		t.Run(name, func(t *testing.T) {
			formatstest.WantEqual(t, formatstest.Links(formatstest.Network(t, content, networkfile.Options{})), "Köln Ulm 1200; Ulm Kiel 86.5")
		})
	}
}

func TestAGuessAboutATableIsNeverSilent(t *testing.T) {
	for content, want := range map[string][]string{
		"a,b,km\nK\xf6ln,B,1":    {"Köln B 1", "--encoding"},
		"a,b,km\nA,B,\"1,200\"":  {"A B 1200", "thousands"},
		"a\tb\tkm\nA\tB\t1.200":  {"A B 1.2", "decimal marks"},
		"a,b,km\nA,B,1.200":      {"A B 1.2"},
		"a,b,length (ft)\nA,B,9": {"A B 100", `"length (ft)"`, "--default-km"},
	} {
		f := formatstest.Network(t, content, networkfile.Options{})
		formatstest.WantEqual(t, formatstest.Links(f), want[0])
		formatstest.WantWarnings(t, f.Warnings, want[1:]...)
	}
}

func TestUnclearTablesAreRefused(t *testing.T) {
	for content, want := range map[string][2]string{
		"a;b;km\nA;B;1.200":             {"f:2:", "may be 1200"},
		"a,b,km\nA,B,12,5":              {"f:2:", "4 cells"},
		"a,b,km\nA,B,1.2.3":             {"f:2:", "write a number"},
		"a,b,km\nA,B,12 5":              {"f:2:", "write a number"},
		"a,b,\"km\n\"\nA,B,far":         {"f:3:", "write a number"},
		"a,b,km\nA,B,NaN":               {"f:2:", "write a number"},
		"a,b,km\nA,B,5 kg":              {"f:2:", "no unit"},
		"a,b,km\n,,kg\nA,B,5":           {"f:2:", "no unit"},
		"a,b,km,KM\nA,B,1,2":            {"f:1:", "twice"},
		"a,b,km\nA,B,1\n\"B,C,1\nC,D,1": {"f:3:", "quote"},
		"a,b,km\nKöln,K\xf6ln,1":        {"f:2:", "--encoding"},
	} {
		_, err := networkfile.Read("f", []byte(content), networkfile.Options{})
		formatstest.WantInvalid(t, err, want[0], want[1])
	}
}

func TestOtherCodePagesNeedTheFlag(t *testing.T) {
	for _, c := range []struct {
		flag, name string
		encoding   encoding.Encoding
	}{{"cp1250", "Łódź", charmap.Windows1250}, {"windows-1251", "Москва", charmap.Windows1251}, {"cp932", "東京", japanese.ShiftJIS}, {"cp850", "Köln", charmap.CodePage850}} {
		content := encode(t, c.encoding, "a,b,km\n"+c.name+",B,1")
		formatstest.WantEqual(t, formatstest.Links(formatstest.Network(t, content, networkfile.Options{Encoding: c.flag})), c.name+" B 1")
		_, err := networkfile.Read("f", []byte(content), networkfile.Options{})
		formatstest.WantInvalid(t, err, "f:2:", "--encoding")
	}
}
