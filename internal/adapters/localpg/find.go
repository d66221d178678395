package localpg

import "context"

// Installed returns the major version of the Postgres that a new folder would get. Where there is
// none, the error says how to install one.
func Installed(ctx context.Context) (int, error) {
	found, err := findInstallation(ctx, anyMajor)
	return found.major, err
}
