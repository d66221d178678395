// Package state holds one branch's network at one moment, and folds events into it.
//
// A state has three roles, and each is a type:
//
//   - A [Reader] answers questions. Planners, projections and queries get one.
//   - A [Scratch] is a Reader with a spectrum of its own, in which a planner holds and frees slots.
//   - A [Tx] applies events, marks savepoints and rolls back. The kernel, plans and what-ifs have one.
//
// The state is copied on write. To begin a Tx, to mark a savepoint and to freeze a Reader all take a
// moment, however many services there are. A change then copies only the services that it touches, and
// the pages of the spectrum and of the indexes that they lie in.
//
// Events go by names. [Tx.Apply] looks those up, checks the rules, and calls the methods that work on
// dense integers, such as Establish and Release. The simulator calls those same methods directly.
package state
