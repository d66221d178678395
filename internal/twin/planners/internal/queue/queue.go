// Package queue is the priority queue of the planners' searches. Unlike container/heap it allocates
// nothing for an item.
package queue

// Queue hands out the least of its items. Which of two equals comes first depends only on the calls made.
type Queue[T any] struct {
	heap []T
	less func(a, b T) bool
}

// New returns a queue that is empty.
func New[T any](less func(a, b T) bool) Queue[T] { return Queue[T]{less: less} }

// Len counts the items.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Push adds an item.
func (q *Queue[T]) Push(item T) {
	q.heap = append(q.heap, item)
	i := len(q.heap) - 1
	for ; i > 0 && q.less(item, q.heap[(i-1)/2]); i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = item
}

// Pop takes the least item out. There must be one.
func (q *Queue[T]) Pop() T {
	n := len(q.heap) - 1
	least, last, i := q.heap[0], q.heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && q.less(q.heap[child+1], q.heap[child]) {
			child++
		}
		if !q.less(q.heap[child], last) {
			break
		}
		q.heap[i], i = q.heap[child], child
	}
	q.heap[i] = last
	q.heap = q.heap[:n]
	return least
}
