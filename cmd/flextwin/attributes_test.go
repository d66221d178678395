package main

import (
	"io"
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
)

func TestServiceAddHasAFlagForEveryAttribute(t *testing.T) {
	flags := newApp(io.Discard, io.Discard).serviceAdd().Flags()
	for _, field := range reflect.VisibleFields(reflect.TypeFor[events.Attributes]()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		name = strings.ReplaceAll(name, "_", "-")
		// The flag of a list or a map is repeated, and so is in the singular.
		if !field.Anonymous && flags.Lookup(name) == nil && flags.Lookup(strings.TrimSuffix(name, "s")) == nil {
			t.Errorf("service add has no --%s", name)
		}
	}
}
