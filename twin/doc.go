// Package twin is a network's state as programs see it.
package twin
