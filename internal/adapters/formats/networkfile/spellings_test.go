package networkfile_test

import (
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func TestARowOfDashesBelowTheHeaderIsNoLink(t *testing.T) {
	file := formatstest.Network(t, "a,b,km\n-,-,-\nA,B,10\n", networkfile.Options{})
	formatstest.WantEqual(t, []any{formatstest.Links(file), len(file.Network.Nodes)}, []any{"A B 10", 2})
}

func TestAWholeNumberMayHaveThousandsSeparators(t *testing.T) {
	for _, slices := range []string{"1,024", "1 024", "1'024"} {
		file := formatstest.Network(t, "grid:\n  slices: "+slices+"\nlinks: [{a: A, b: B, km: 10}]\n", networkfile.Options{})
		formatstest.WantEqual(t, file.Network.Grid.Slices, 1024)
	}
}

func TestGeoJSONIsNamedAsSuch(t *testing.T) {
	_, err := networkfile.Read("f", []byte(`{"type":"FeatureCollection","features":[]}`), networkfile.Options{})
	if err == nil || !strings.Contains(err.Error(), "this is GeoJSON") {
		t.Errorf("got %v", err)
	}
}

func TestARowThatIsCommentedOutIsNoLink(t *testing.T) {
	file := formatstest.Network(t, "a,b,km\nA,B,10\n# B,C,20\n# the north\n", networkfile.Options{})
	formatstest.WantEqual(t, formatstest.Links(file), "A B 10")
	formatstest.WantWarnings(t, file.Warnings, "commented out 1 row (line 3)")
}

func TestALinkTableMayHaveAColumnNamedType(t *testing.T) {
	file := formatstest.Network(t, "a,b,km,type,date\nA,B,10,SSMF,2019-05-01\n", networkfile.Options{})
	formatstest.WantEqual(t, formatstest.Links(file), "A B 10")
	formatstest.WantWarnings(t, file.Warnings, `"type", "date"`)

	_, err := networkfile.Read("f", []byte("time,type,from,to\n2026-03-01T10:00:00Z,Cut,A,B\n"), networkfile.Options{})
	formatstest.WantInvalid(t, err, "f:", "this is a history")
}

func TestOwnFileWithOtherWordsForEndsLosesNoGrid(t *testing.T) {
	_, err := networkfile.Read("f", []byte("grid: {slices: 96}\nnodes: [A, B]\nlinks:\n- {from: A, to: B, km: 10}\n"), networkfile.Options{})
	formatstest.WantInvalid(t, err, "f:4:", `unknown key "from"`)
}
