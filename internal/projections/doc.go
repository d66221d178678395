// Package projections folds events into read models. A fold reads one event and nothing else,
// and its rows are only ever added. So a projection can be dropped and rebuilt at any time, it
// answers for any past moment, and a branch shares its ancestors' rows as it does their events.
package projections
