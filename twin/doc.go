// Package twin is a network's state as programs see it, and the interface of a planner that acts on it.
//
// A [View] comes from a server through package client, or from the simulator. The same [Planner]
// runs against either.
package twin
