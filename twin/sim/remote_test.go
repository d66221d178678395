package sim

import (
	"reflect"
	"testing"
)

func TestEveryFigureOfATallyTravels(t *testing.T) {
	if have, listed := reflect.TypeFor[tally]().NumField(), len(new(tally).fields()); have != listed {
		t.Fatalf("a tally has %d fields, and tally.fields lists %d", have, listed)
	}
}
