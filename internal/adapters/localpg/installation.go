package localpg

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"flextwin/internal/versions"
)

const (
	binVariable = "FLEXTWIN_PG_BIN"
	anyMajor    = 0
	oldestMajor = versions.OldestPostgres
)

// usualPlaces are searched before PATH, where packages seldom put the server.
// .ci/install has the same list.
var usualPlaces = []string{
	"/usr/lib/postgresql/*/bin",         // Debian, Ubuntu
	"/usr/pgsql-*/bin",                  // Red Hat, from postgresql.org
	"/opt/homebrew/opt/postgresql*/bin", // Homebrew on Apple silicon
	"/usr/local/opt/postgresql*/bin",    // Homebrew on Intel
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/usr/bin", // Red Hat's and Fedora's own
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// installation is a directory with postgres and initdb.
type installation struct {
	dir   string
	major int
}

// findInstallation returns that major version, or the newest for anyMajor.
func findInstallation(ctx context.Context, major int) (installation, error) {
	if dir := os.Getenv(binVariable); dir != "" {
		only, err := inspect(ctx, dir)
		if err != nil {
			return installation{}, fmt.Errorf("%s=%s has no working Postgres (%w): correct or unset it; %s", binVariable, dir, err, installHint(major))
		}
		return choose([]installation{only}, major)
	}
	var found []installation
	for _, dir := range candidateDirs() {
		if in, err := inspect(ctx, dir); err == nil && !slices.Contains(found, in) {
			found = append(found, in)
		}
	}
	if err := ctx.Err(); err != nil {
		return installation{}, err
	}
	return choose(found, major)
}

func candidateDirs() []string {
	var dirs []string
	for _, pattern := range usualPlaces {
		matches, _ := filepath.Glob(pattern)
		dirs = append(dirs, matches...)
	}
	// An entry of PATH that is relative would run a program from wherever we stand.
	return slices.DeleteFunc(append(dirs, filepath.SplitList(os.Getenv("PATH"))...),
		func(dir string) bool { return !filepath.IsAbs(dir) })
}

func inspect(ctx context.Context, dir string) (installation, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return installation{}, err
	}
	if _, err := os.Stat(filepath.Join(dir, "initdb")); err != nil {
		return installation{}, err
	}
	output, err := exec.CommandContext(ctx, filepath.Join(dir, "postgres"), "--version").Output()
	if err != nil {
		return installation{}, err
	}
	match := versionPattern.FindSubmatch(output)
	if match == nil {
		return installation{}, fmt.Errorf("postgres --version printed %q", output)
	}
	major, err := strconv.Atoi(string(match[1]))
	return installation{dir: dir, major: major}, err
}

func choose(found []installation, major int) (installation, error) {
	var best installation
	var seen []string
	for _, in := range found {
		suits := in.major == major || major == anyMajor && in.major >= oldestMajor
		if suits && in.major > best.major {
			best = in
		}
		seen = append(seen, fmt.Sprintf("%d in %s", in.major, in.dir))
	}
	if best.dir != "" {
		return best, nil
	}
	need := fmt.Sprintf("flextwin needs Postgres %d or newer", oldestMajor)
	if major != anyMajor {
		need = fmt.Sprintf("this folder needs Postgres %d, which made it", major)
	}
	have := "none"
	if len(seen) > 0 {
		have = "only " + strings.Join(seen, ", ")
	}
	return installation{}, fmt.Errorf("%s, and found %s: %s, or set %s to its bin folder", need, have, installHint(major), binVariable)
}

func installHint(major int) string {
	apt, dnf, brew := "postgresql", "postgresql-server", "postgresql@17"
	if major != anyMajor {
		v := strconv.Itoa(major)
		apt, dnf, brew = "postgresql-"+v, "postgresql"+v+"-server", "postgresql@"+v
	}
	command := "sudo apt-get install " + apt
	if runtime.GOOS == "darwin" {
		command = "brew install " + brew
	} else if _, err := exec.LookPath("dnf"); err == nil {
		command = "sudo dnf install " + dnf
	}
	return "install it with `" + command + "`"
}

// Installed returns the major version of the Postgres that a new folder would get. Where there is
// none, the error says how to install one.
func Installed(ctx context.Context) (int, error) {
	found, err := findInstallation(ctx, anyMajor)
	return found.major, err
}
