package strict_test

import (
	"strings"
	"testing"

	"flextwin/internal/events/strict"
)

func list(key, entry string, n int) string {
	return `{"data": {"` + key + `" : [` + strings.Repeat(entry+",", n-1) + entry + "]}}"
}

func TestAListIsCountedBeforeItIsDecoded(t *testing.T) {
	const entry = `{"a":"[,\",","b":[1,2]}`
	for key, most := range map[string]int{"nodes": 20_000, "add_nodes": 20_000, "links": 100_000, "add_links": 100_000, "Steps": 1_000_000} {
		if fault := strict.Count("it", strings.NewReader(list(key, entry, most))); fault != nil {
			t.Errorf("%d %s: %s", most, key, fault.Detail)
		}
		tooLong := []byte(list(key, entry, most+1))
		var fault *strict.Fault
		allocations := testing.AllocsPerRun(1, func() { _, fault = strict.Decode("it", tooLong, func() any { return new(any) }) })
		if fault == nil || fault.Field != strings.ToLower(key) || !strings.Contains(fault.Detail, "the limit") || allocations > 20 {
			t.Errorf("%d %s: got %v after %v allocations", most+1, key, fault, allocations)
		}
	}
}

func TestCountingStopsAtTheLimit(t *testing.T) {
	for cause, body := range map[string]string{
		"too many links":  list("links", `{"a":"A","b":"B","km":1}`, 400_000),
		"next to nothing": list("rows", "{}", 400_000),
		"nests deeper":    strings.Repeat("[", 1<<20),
	} {
		r := strings.NewReader(body)
		if fault := strict.Count("it", r); fault == nil || !strings.Contains(fault.Detail, cause) || r.Len() < len(body)/2 {
			t.Errorf("got %v with %d of %d bytes unread; want %s", fault, r.Len(), len(body), cause)
		}
	}
	if fault := strict.Count("it", strings.NewReader(list("rows", `{"action":"remove"}`, 400_000))); fault != nil {
		t.Errorf("a history may be of any length, but: %s", fault.Detail)
	}
}
