package engine

import (
	"context"
	"time"
)

// Identity tells a log from all others.
type Identity struct {
	// ID is main's UID. A restore gives a new one, and a copy of the database does not.
	ID string `json:"id"`
	// Born is when main was created. A restore keeps it.
	Born time.Time `json:"born"`
	// Database tells a database from its copies, and changes when it restarts. It is empty if it is not known.
	Database string `json:"database"`
	// Served says that one of the log's servers is alive.
	Served bool `json:"-"`
}

// Is reports whether two identities, read at about the same time, are of one log.
func (i Identity) Is(other Identity) bool {
	return i.ID == other.ID && (i.Database == other.Database || i.Database == "" || other.Database == "")
}

// CreateMain gives a new log its main, and so its identity, ahead of Start.
func CreateMain(ctx context.Context, log Log, wall func() time.Time, clock Clock) error {
	_, err := (&Engine{Config: Config{Log: log, Wall: wall, Clock: clock}}).openMain(ctx)
	return err
}
