package postgres

import (
	"context"
	"runtime"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"flextwin/internal/twin/engine"
)

// DefaultConnections is how many a server's pools come to, unless its URL has pool_max_conns.
func DefaultConnections() int { return max(24, runtime.NumCPU()) }

// pools divides a server's connections, so that no kind of work can starve another.
type pools struct {
	// reserved is for main's writer, planners and driver.
	reserved *pgxpool.Pool
	// long is for jobs, each of which holds one connection for as long as it likes. What a job
	// reads meanwhile goes through brief, so jobs cannot wait for each other in a circle.
	long *pgxpool.Pool
	// brief is for all other statements.
	brief *pgxpool.Pool
}

func openPools(ctx context.Context, config *pgxpool.Config) (p pools, err error) {
	total := config.MaxConns
	if !strings.Contains(config.ConnString(), "pool_max_conns") {
		total = int32(DefaultConnections())
	}
	open := func(size int32) (pool *pgxpool.Pool) {
		if err == nil {
			c := config.Copy()
			c.MaxConns, c.MinConns, c.MinIdleConns = size, min(c.MinConns, size), min(c.MinIdleConns, size)
			pool, err = pgxpool.NewWithConfig(ctx, c)
		}
		return pool
	}
	// An import into main reads beside its transaction, and so needs two.
	reserved, long := max(2, total/6), max(1, total/2)
	p = pools{open(reserved), open(long), open(max(1, total-reserved-long))}
	if err != nil {
		p.each((*pgxpool.Pool).Close)
	}
	return p, err
}

// pool returns the one for a statement that is soon over.
func (p *pools) pool(ctx context.Context) *pgxpool.Pool {
	if engine.IsReserved(ctx) {
		return p.reserved
	}
	return p.brief
}

// jobPool returns the one for a transaction that may take long.
func (p *pools) jobPool(ctx context.Context) *pgxpool.Pool {
	if engine.IsReserved(ctx) {
		return p.reserved
	}
	return p.long
}

func (p *pools) each(do func(*pgxpool.Pool)) {
	for _, pool := range []*pgxpool.Pool{p.reserved, p.long, p.brief} {
		if pool != nil {
			do(pool)
		}
	}
}
