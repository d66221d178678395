// Package faults has only tests. They run servers, workers, Postgres and NATS as processes on
// loopback, do them harm while clients are at work, and check that nothing was lost.
//
// A plain run has every fault once. With -soak=DURATION the faults come in random order for that
// long, and -seed repeats the choices of an earlier run, though not its timing. -faults=PATTERN
// picks some by name.
package faults
