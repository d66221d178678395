package localpg

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

const (
	role     = "flextwin"
	database = "postgres"
	// port only names the socket file.
	port       = "5432"
	socketName = ".s.PGSQL." + port
	// socketDir is the cluster as Postgres sees it: its working directory. The
	// relative name is short and reachable wherever the cluster lies.
	socketDir = "."
	// maxSocketPath is macOS's limit; Linux allows 107 bytes.
	maxSocketPath  = 103
	shortcutPrefix = "flextwin-pg-"
)

// socket is the way by which clients reach the socket in the cluster.
type socket struct {
	dir      string
	shortcut bool // dir is a temporary link to the cluster
}

// findSocket makes a link to the cluster if clients cannot use its own path.
// The link gives nothing away: the cluster's permissions still apply.
func findSocket(cluster string) (socket, error) {
	if usableAsHost(cluster) {
		return socket{dir: cluster}, nil
	}
	name := shortcutPrefix + rand.Text()[:12]
	temp := os.TempDir()
	if !usableAsHost(filepath.Join(temp, name)) {
		temp = "/tmp"
	}
	// A run that was killed has left its link behind.
	removeEntries(temp, shortcutPrefix, func(link string) bool {
		target, err := os.Readlink(link)
		return err == nil && target == cluster
	})
	link := filepath.Join(temp, name)
	if err := os.Symlink(cluster, link); err != nil {
		return socket{}, fmt.Errorf("make a short path for the socket: %w", err)
	}
	return socket{dir: link, shortcut: true}, nil
}

// usableAsHost rules out commas, which clients read as a list of hosts.
func usableAsHost(dir string) bool {
	return filepath.IsAbs(dir) && !strings.Contains(dir, ",") && len(filepath.Join(dir, socketName)) <= maxSocketPath
}

func (s socket) path() string { return filepath.Join(s.dir, socketName) }

// url states the port and the SSL mode, so that PGPORT and PGSSLMODE, set for
// some other server, do not count.
func (s socket) url() string {
	// psql does not read "+" as a space. Slashes stay, to be readable.
	host := strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(s.dir))
	return fmt.Sprintf("postgres:///%s?host=%s&port=%s&user=%s&sslmode=disable", database, host, port, role)
}

func (s socket) removeShortcut() {
	if s.shortcut {
		_ = os.Remove(s.dir)
	}
}
