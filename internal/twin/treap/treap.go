// Package treap is a sorted set that never changes (Seidel and Aragon 1996). An insertion or a
// removal returns a new set that shares nearly all of the old one, so copies cost nothing. Each node
// sums up its subtree, which lets a search pass over what cannot matter.
package treap

// Item is an element, whose subtrees are summed up as an S.
type Item[T, S any] interface {
	Compare(T) int
	// Priority must look random. It decides the tree's form and nothing else.
	Priority() uint64
	// Sum combines the item with the sums below it, either of which may be nil.
	Sum(left, right *S) S
}

// Node is a set; nil is the empty one. Its fields are for reading.
type Node[T Item[T, S], S any] struct {
	Item        T
	Sum         S
	Left, Right *Node[T, S]
}

func join[T Item[T, S], S any](left *Node[T, S], item T, right *Node[T, S]) *Node[T, S] {
	return &Node[T, S]{item, item.Sum(left.sum(), right.sum()), left, right}
}

func (n *Node[T, S]) sum() *S {
	if n == nil {
		return nil
	}
	return &n.Sum
}

// With adds an item that is not there.
func (n *Node[T, S]) With(item T) *Node[T, S] {
	switch {
	case n == nil || item.Priority() > n.Item.Priority():
		left, right := n.split(item)
		return join(left, item, right)
	case item.Compare(n.Item) < 0:
		return join(n.Left.With(item), n.Item, n.Right)
	}
	return join(n.Left, n.Item, n.Right.With(item))
}

func (n *Node[T, S]) split(at T) (below, above *Node[T, S]) {
	if n == nil {
		return nil, nil
	}
	if n.Item.Compare(at) < 0 {
		below, above = n.Right.split(at)
		return join(n.Left, n.Item, below), above
	}
	below, above = n.Left.split(at)
	return below, join(above, n.Item, n.Right)
}

// Without takes away an item that is there.
func (n *Node[T, S]) Without(item T) *Node[T, S] {
	switch order := item.Compare(n.Item); {
	case order < 0:
		return join(n.Left.Without(item), n.Item, n.Right)
	case order > 0:
		return join(n.Left, n.Item, n.Right.Without(item))
	}
	return n.Left.merge(n.Right)
}

func (n *Node[T, S]) merge(above *Node[T, S]) *Node[T, S] {
	switch {
	case n == nil:
		return above
	case above == nil:
		return n
	case n.Item.Priority() > above.Item.Priority():
		return join(n.Left, n.Item, n.Right.merge(above))
	}
	return join(n.merge(above.Left), above.Item, above.Right)
}

// All yields the items in order.
func (n *Node[T, S]) All(yield func(T) bool) { n.walk(yield) }

func (n *Node[T, S]) walk(yield func(T) bool) bool {
	return n == nil || n.Left.walk(yield) && yield(n.Item) && n.Right.walk(yield)
}
