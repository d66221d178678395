package projections_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

type object = map[string]any

func asObject(t *testing.T, value any) (o object) {
	encoded, err := json.Marshal(value)
	twintest.Must(t, err)
	twintest.Must(t, json.Unmarshal(encoded, &o))
	return o
}

var lists = []string{"links", "services", "lightpaths"}

// asClient returns a view as a client keeps it: JSON, with each list by id.
func asClient(t *testing.T, v *twin.View) object {
	kept := asObject(t, v)
	for _, name := range lists {
		byID := object{}
		items, _ := kept[name].([]any)
		for _, item := range items {
			byID[item.(object)["id"].(string)] = item
		}
		kept[name] = byID
	}
	return kept
}

func TestAPatchTurnsOneViewIntoTheNext(t *testing.T) {
	for seed := range uint64(8) {
		mixed(t, seed, func(h *history, before *twin.View) {
			after := h.view()
			made, err := projections.NewPatch(before, after)
			twintest.Must(t, err)
			kept, patch := asClient(t, before), asObject(t, made)
			for name, value := range patch["set"].(object) {
				kept[name] = value
				if value == nil {
					delete(kept, name)
				}
			}
			for _, name := range lists {
				for _, id := range patch[name].(object)["drop"].([]any) {
					delete(kept[name].(object), id.(string))
				}
				for _, item := range patch[name].(object)["put"].([]any) {
					kept[name].(object)[item.(object)["id"].(string)] = item
				}
			}
			twintest.Same(t, fmt.Sprintf("seed %d: the view at %d", seed, after.Seq), kept, asClient(t, after))
		})
	}
}

func TestAPatchHasOnlyWhatHasChanged(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(twintest.Add("stays", 1))
	before := h.view()
	h.do(twintest.Add("new", 1))
	p, err := projections.NewPatch(before, h.view())
	twintest.Must(t, err)
	twintest.Same(t, "the links, services and lightpaths put", []int{len(p.Links.Put), len(p.Services.Put), len(p.Lightpaths.Put)}, []int{1, 1, 1})
	twintest.Same(t, "whether seq and nodes are set", []bool{p.Set["seq"] != nil, p.Set["nodes"] != nil}, []bool{true, false})
}
