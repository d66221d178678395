package doctor

import (
	"context"
	"errors"

	"flextwin/internal/adapters/cbc"
)

// Solver checks that CBC runs. Only exact planning needs it, so its absence is no fault.
func (r *Report) Solver(ctx context.Context) {
	const check = "cbc"
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	switch version, err := (cbc.Solver{}).Version(ctx); {
	case errors.Is(err, cbc.ErrNotInstalled):
		r.Warn(check, cbc.Install, "%v, and `flextwin solve` needs it", cbc.ErrNotInstalled)
	case err != nil:
		r.Warn(check, cbc.Install, "%v", err)
	default:
		r.Pass(check, "version %s is installed", version)
	}
}
