package words_test

import (
	"testing"

	"flextwin/internal/words"
)

func TestOnlyWhatIsNearIsSuggested(t *testing.T) {
	known := []string{"Hamburg", "Kiel", "Ulm", "Neu-Isenburg", "München", "B", "service.leave", "service.remove"}
	for typed, want := range map[string]string{
		"Hamburk": "Hamburg", "hmaburg": "Hamburg", "Hamburg Hbf": "Hamburg", "Keil": "Kiel", "Uml": "Ulm", "Isenburg": "Neu-Isenburg",
		"Muenchen": "München", "b": "B", "BB": "B", "service.remvoe": "service.remove",
		"service.delete": "", "Paris": "", "Q": "", "": "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		if got := words.Suggest(typed, known); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}

func TestAHintListsNamesWhereNoneIsNear(t *testing.T) {
	known := []string{"a", "b", "c", "d", "e", "Kiel", "Muenchen"}
	for typed, want := range map[string]string{
		"Keil":   `; did you mean "Kiel"?`,
		"Munich": `; known: "Muenchen", "c", "Kiel", "a", "b", and 2 more`,
	} {
		if got := words.Hint(typed, known); got != want {
			t.Errorf("%q: got %s", typed, got)
		}
	}
	if got := words.Hint("Kiel", nil); got != "" {
		t.Errorf("with no names: %q", got)
	}
}
