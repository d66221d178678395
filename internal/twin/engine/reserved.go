package engine

import (
	"context"

	"flextwin/events"
)

type reservedKey struct{}

// Reserved marks the work that must never wait for any other: that of main's writer, its planners and its
// driver. A Log keeps connections for it that nothing else can take.
func Reserved(ctx context.Context) context.Context {
	return context.WithValue(ctx, reservedKey{}, true)
}

// IsReserved reports whether a context comes from Reserved.
func IsReserved(ctx context.Context) bool { return ctx.Value(reservedKey{}) != nil }

// holding returns the context for work that holds up a branch's writer.
func holding(ctx context.Context, branch string) context.Context {
	if branch == events.Main {
		return Reserved(ctx)
	}
	return ctx
}
