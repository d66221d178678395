package twintest

import "encoding/json"

// Failer is what *testing.T and *rapid.T share.
type Failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Must ends the test on an error.
func Must(t Failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// Same ends the test unless two values are written alike in JSON.
func Same(t Failer, what string, got, want any) {
	t.Helper()
	gotText, err := json.Marshal(got)
	Must(t, err)
	wantText, err := json.Marshal(want)
	Must(t, err)
	if string(gotText) != string(wantText) {
		alike := 0
		for alike < min(len(gotText), len(wantText)) && gotText[alike] == wantText[alike] {
			alike++
		}
		from := max(0, alike-200)
		t.Fatalf("%s, from byte %d:\n got %.4000s\nwant %.4000s", what, from, gotText[from:], wantText[from:])
	}
}
