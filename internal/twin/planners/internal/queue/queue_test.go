package queue_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/internal/twin/planners/internal/queue"
)

func TestPopsWhatASortedListWould(t *testing.T) {
	random, q := rand.New(rand.NewPCG(1, 1)), queue.New(func(a, b int) bool { return a < b })
	var sorted []int
	for range 2000 {
		if item := random.IntN(50); len(sorted) == 0 || random.IntN(2) == 0 {
			q.Push(item)
			sorted = append(sorted, item)
			slices.Sort(sorted)
			continue
		}
		if got := q.Pop(); got != sorted[0] || q.Len() != len(sorted)-1 {
			t.Fatalf("got %d and %d left, from %v", got, q.Len(), sorted)
		}
		sorted = sorted[1:]
	}
}
