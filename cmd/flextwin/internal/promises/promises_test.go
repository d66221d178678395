package promises_test

import (
	"testing"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/internal/twin/twintest"
)

func TestWhatIsAddedIsToldFromWhatIsBroken(t *testing.T) {
	earlier := promises.Parse(promises.Facts{"kept": "a  b", "bare fact": "", "gone": "int", "other": "int"}.String())
	broken, added := promises.Facts{"kept": "a  b", "bare fact": "", "other": "string", "new": "bool"}.Since(earlier)
	twintest.Same(t, "broken", broken, []string{"removed: gone  int", "changed: other  int, which is now string"})
	twintest.Same(t, "added", added, []string{"added: new  bool"})
}
