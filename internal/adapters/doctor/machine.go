package doctor

import (
	"context"
	"crypto/x509"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"flextwin/internal/adapters/localpg"
)

const (
	lowDiskBytes  = 2 << 30
	fullDiskBytes = 100 << 20
	renewalTime   = 14 * 24 * time.Hour
)

// Installation checks that a private Postgres could be started.
func (r *Report) Installation(ctx context.Context) {
	if major, err := localpg.Installed(ctx); err != nil {
		r.Fail("postgres", "install it, or name an outside one with FLEXTWIN_POSTGRES", "%v", err)
	} else {
		r.Pass("postgres", "version %d is installed", major)
	}
}

// Folder checks that a data folder can be made or written, and has room.
func (r *Report) Folder(path string) {
	const check, elsewhere = "data", "choose another folder with --data"
	nearest := path
	info, err := os.Stat(nearest)
	for errors.Is(err, fs.ErrNotExist) && nearest != filepath.Dir(nearest) {
		nearest = filepath.Dir(nearest)
		info, err = os.Stat(nearest)
	}
	var disk unix.Statfs_t
	if err == nil {
		err = errors.Join(unix.Access(nearest, unix.W_OK), unix.Statfs(nearest, &disk))
	}
	switch free := disk.Bavail * uint64(disk.Bsize); {
	case err != nil:
		r.Fail(check, elsewhere, "%s cannot be written: %v", path, err)
	case !info.IsDir():
		r.Fail(check, elsewhere, "%s is no folder", nearest)
	case free < fullDiskBytes:
		r.Fail(check, "free some space, or "+elsewhere, "the disk of %s is full", path)
	case free < lowDiskBytes:
		r.Warn(check, "free some space", "the disk of %s has %d MB left", path, free/1e6)
	default:
		r.Pass(check, "%s has %d GB free", path, free/1e9)
	}
}

// Certificate checks that a server's certificate is in date.
func (r *Report) Certificate(c *x509.Certificate, now time.Time) {
	const check, renew = "tls", "renew it, and restart the server"
	until := c.NotAfter.Format(time.RFC3339)
	switch {
	case now.Before(c.NotBefore):
		r.Fail(check, "check this machine's clock", "the certificate is not valid before %s", c.NotBefore.Format(time.RFC3339))
	case now.After(c.NotAfter):
		r.Fail(check, renew, "the certificate expired at %s", until)
	case now.Add(renewalTime).After(c.NotAfter):
		r.Warn(check, renew, "the certificate expires at %s", until)
	default:
		r.Pass(check, "the certificate is valid until %s", until)
	}
}
