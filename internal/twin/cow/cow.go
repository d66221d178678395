// Package cow has containers that are copied on write. Copying the value of one takes no time, and the
// copies share its memory; whoever then writes copies only the page that it touches.
package cow

import "sync/atomic"

// Owner is the right to change memory in place. Each page belongs to the Owner that made it, and any
// other has to copy the page first.
type Owner struct{ revoked atomic.Bool }

// Revoke says that the owner's memory is now shared, so that it must write under a new Owner.
// Any goroutine may call it.
func (o *Owner) Revoke() { o.revoked.Store(true) }

// IsRevoked reports whether Revoke has been called.
func (o *Owner) IsRevoked() bool { return o.revoked.Load() }

const (
	pageBits = 6
	pageSize = 1 << pageBits
)

// Vector is a list. The zero value is empty.
type Vector[T any] struct {
	pages []*page[T]
	// owner is that of the list of pages.
	owner *Owner
	len   int
}

type page[T any] struct {
	owner *Owner
	items [pageSize]T
}

// Len counts the items.
func (v *Vector[T]) Len() int { return v.len }

// At returns an item.
func (v *Vector[T]) At(i int) T { return v.pages[i>>pageBits].items[i&(pageSize-1)] }

// Set replaces an item.
func (v *Vector[T]) Set(o *Owner, i int, item T) {
	p := v.pages[i>>pageBits]
	if p.owner != o {
		v.ownPages(o)
		p = &page[T]{o, p.items}
		v.pages[i>>pageBits] = p
	}
	p.items[i&(pageSize-1)] = item
}

// Append adds an item at the end.
func (v *Vector[T]) Append(o *Owner, item T) {
	if v.len == len(v.pages)<<pageBits {
		v.ownPages(o)
		v.pages = append(v.pages, &page[T]{owner: o})
	}
	v.len++
	v.Set(o, v.len-1, item)
}

// Pop removes the last item, and returns it.
func (v *Vector[T]) Pop() T {
	v.len--
	return v.At(v.len)
}

// Zeros returns a vector of n zero values. They share one page until they are set.
func Zeros[T any](n int) Vector[T] {
	v, zeros := Vector[T]{pages: make([]*page[T], (n+pageSize-1)>>pageBits), len: n}, new(page[T])
	for i := range v.pages {
		v.pages[i] = zeros
	}
	return v
}

func (v *Vector[T]) ownPages(o *Owner) {
	if v.owner != o {
		v.pages, v.owner = append(make([]*page[T], 0, len(v.pages)+1), v.pages...), o
	}
}
