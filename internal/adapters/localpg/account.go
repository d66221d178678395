package localpg

import (
	"errors"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// account is the user that Postgres runs as in place of root, which it refuses.
// A nil account is the present user.
type account struct{ uid, gid uint32 }

// accountFor chooses who runs a cluster, which need not exist yet. A cluster
// stays with its owner, so that one start under sudo does not lock that user out.
func accountFor(cluster string) (*account, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	info, err := os.Stat(cluster)
	if errors.Is(err, os.ErrNotExist) {
		return serviceAccount()
	}
	if err != nil {
		return nil, err
	}
	if stat := info.Sys().(*syscall.Stat_t); stat.Uid != 0 {
		return &account{uid: stat.Uid, gid: stat.Gid}, nil
	}
	// Root owns a cluster that it has copied or restored.
	a, err := serviceAccount()
	if err != nil {
		return nil, err
	}
	return a, a.give(cluster)
}

func serviceAccount() (*account, error) {
	for _, name := range []string{"postgres", "_postgres", "nobody"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseInt(u.Uid, 10, 64) // nobody is -2 on macOS
		gid, gidErr := strconv.ParseInt(u.Gid, 10, 64)
		return &account{uid: uint32(uid), gid: uint32(gid)}, errors.Join(uidErr, gidErr)
	}
	return nil, errors.New(`it refuses to run as root, and there is no user "postgres" or "nobody": run flextwin as an ordinary user`)
}

// give makes the account the owner of dir and all in it. The top goes last:
// until then the account cannot get in, and an interrupted pass is made again.
func (a *account) give(dir string) error {
	if a == nil {
		return nil
	}
	// With the separator, the walk follows dir if that is a link.
	top := dir + string(filepath.Separator)
	err := filepath.WalkDir(top, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == top {
			return err
		}
		return os.Lchown(path, int(a.uid), int(a.gid))
	})
	if err != nil {
		return err
	}
	return os.Chown(dir, int(a.uid), int(a.gid))
}
