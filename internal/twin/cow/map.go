package cow

import (
	"hash/maphash"
	"iter"
)

// Map is a hash table with strings for keys, by open addressing. The zero value is empty.
type Map[V any] struct {
	// cells has a power of two of them, and is at most half full.
	cells Vector[cell[V]]
	count int
}

type cell[V any] struct {
	// hash is zero only in a cell that is empty.
	hash  uint64
	key   string
	value V
}

// seed differs between runs, which only All can tell.
var seed = maphash.MakeSeed()

func hashOf(key string) uint64 { return maphash.String(seed, key) | 1<<63 }

// Len counts the keys.
func (m *Map[V]) Len() int { return m.count }

// find returns the cell that has a key, or else the empty one that would get it.
func (m *Map[V]) find(key string, hash uint64) (i int, c cell[V]) {
	mask := m.cells.Len() - 1
	for i = int(hash) & mask; ; i = (i + 1) & mask {
		if c = m.cells.At(i); c.hash == 0 || c.hash == hash && c.key == key {
			return i, c
		}
	}
}

// Get returns a key's value.
func (m *Map[V]) Get(key string) (value V, found bool) {
	if m.count == 0 {
		return value, false
	}
	_, c := m.find(key, hashOf(key))
	return c.value, c.hash != 0
}

// Set gives a key a value.
func (m *Map[V]) Set(o *Owner, key string, value V) {
	if 2*m.count >= m.cells.Len() {
		m.grow(o)
	}
	hash := hashOf(key)
	i, old := m.find(key, hash)
	if old.hash == 0 {
		m.count++
	}
	m.cells.Set(o, i, cell[V]{hash, key, value})
}

func (m *Map[V]) grow(o *Owner) {
	old := m.cells
	m.cells = Zeros[cell[V]](max(pageSize, 2*old.Len()))
	for i := range old.Len() {
		if c := old.At(i); c.hash != 0 {
			at, _ := m.find(c.key, c.hash)
			m.cells.Set(o, at, c)
		}
	}
}

// Delete removes a key, if it is there.
func (m *Map[V]) Delete(o *Owner, key string) {
	if m.count == 0 {
		return
	}
	hole, c := m.find(key, hashOf(key))
	if c.hash == 0 {
		return
	}
	// A later key of the run moves into the hole, unless its search starts after that.
	mask := m.cells.Len() - 1
	for i := (hole + 1) & mask; ; i = (i + 1) & mask {
		if c = m.cells.At(i); c.hash == 0 {
			break
		}
		if (i-int(c.hash))&mask >= (i-hole)&mask {
			m.cells.Set(o, hole, c)
			hole = i
		}
	}
	m.cells.Set(o, hole, cell[V]{})
	m.count--
}

// All yields the keys and their values, in an order that must decide nothing.
func (m *Map[V]) All() iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for i := range m.cells.Len() {
			if c := m.cells.At(i); c.hash != 0 && !yield(c.key, c.value) {
				return
			}
		}
	}
}
