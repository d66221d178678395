// Package projections makes read models, of two kinds. Rows, plans, marks and stories are folded from
// events and nothing else; the rows of a service's status and rate, which also take the state, are those
// of package uptime. Rows are only ever added, so they can be dropped and rebuilt at any time, answer
// for any past moment, and are shared by a branch with its ancestors as their events are. The views
// and reports are worked out from a state. Nothing here decides anything.
package projections
