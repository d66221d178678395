package document_test

import (
	"reflect"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
)

func TestDecodeFillsMapsListsAndText(t *testing.T) {
	type settings struct {
		Loads   []float64       `json:"loads"`
		Holding events.Duration `json:"holding"`
		Policy  events.Settings `json:"policy"`
		Seed    uint8           `json:"seed"`
	}
	want := settings{[]float64{200}, 1e9, events.Settings{"k": "3", "restoration": "off"}, 10}
	for _, content := range []string{
		"loads: 200\nholding: 1s\nseed: 010\npolicy:\n  k: 3\n  restoration: off",
		"{\"loads\": [2e2], \"holding\": \"1s\", \"seed\": 10.0,\n\n\n\"policy\": {\n\"k\": 3, \"restoration\": \"off\"}}",
	} {
		root, err := document.Parse(content)
		if err != nil {
			t.Fatal(err)
		}
		var got settings
		if err := root.Decode(&got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
		if k, absent := root.Locate("policy.k"), root.Locate("policy.fit"); k != 5 || absent != 4 {
			t.Errorf("policy.k is on line %d and an absent key on %d; want 5 and 4", k, absent)
		}
	}
}
