package localpg

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestServesAndKeepsData(t *testing.T) {
	t.Parallel()
	top := tempDir(t)
	dir := filepath.Join(top, "my data+100%&=ü", "postgres")
	s := start(t, dir)
	for query, want := range map[string]string{
		"SHOW listen_addresses": "",
		"SHOW server_encoding":  "UTF8",
		"SHOW fsync":            "on",
		"SHOW jit":              "off",
		"SELECT datcollate::text FROM pg_database WHERE datname = current_database()": "C",
	} {
		wantValue(t, s.URL(), query, want)
	}
	for _, path := range []string{top, dir, clusterIn(dir)} {
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm() != 0o700 {
			t.Errorf("%s has mode %v, want it closed to other users", path, info.Mode())
		}
	}
	writeRow(t, s.URL()) // leaves a connection open, for which Stop must not wait

	startFails(t, dir, dir, "in use")
	wantRowFromPsql(t, s.URL())

	check(t, s.Stop())
	check(t, s.Stop())
	<-s.postmaster.done

	// The data is in the folder and nowhere else, so it moves with it.
	moved := filepath.Join(top, "moved")
	check(t, os.Rename(dir, moved))
	wantRow(t, start(t, moved).URL())
	log, err := os.ReadFile(filepath.Join(moved, "postgres.log"))
	check(t, err)
	if !strings.Contains(string(log), "database system was shut down at") {
		t.Errorf("the shutdown was not clean:\n%s", log)
	}
}

func wantRowFromPsql(t *testing.T, url string) {
	t.Helper()
	bin, err := findInstallation(t.Context(), anyMajor)
	check(t, err)
	output, err := exec.Command(filepath.Join(bin.dir, "psql"), "-XAtc", "SELECT city FROM kept", url).CombinedOutput()
	if err != nil || string(output) != "Zürich\n" {
		t.Errorf("psql %s: %v: %s", url, err, output)
	}
}

func TestPathsThatCannotNameASocket(t *testing.T) {
	t.Parallel()
	top := tempDir(t)
	dir := filepath.Join(top, strings.Repeat("long ", 30))
	s := start(t, dir)
	writeRow(t, s.URL())
	wantRowFromPsql(t, s.URL())
	check(t, s.Stop())
	if _, err := os.Lstat(s.socket.dir); err == nil {
		t.Errorf("%s was left behind", s.socket.dir)
	}

	withComma := filepath.Join(top, "a,b")
	check(t, os.Rename(dir, withComma))
	wantRowFromPsql(t, start(t, withComma).URL())
}

func TestRelativePathAndSettingsForOtherServers(t *testing.T) {
	t.Chdir(tempDir(t))
	for name, value := range map[string]string{
		"PGDATA": "/nowhere", "PGHOST": "/nowhere", "PGPORT": "1", "PGUSER": "other",
		"PGDATABASE": "other", "PGSSLMODE": "require", "LC_ALL": "xx_XX.UTF-8",
	} {
		t.Setenv(name, value)
	}
	s := start(t, "data/postgres")
	t.Chdir("/")
	writeRow(t, s.URL())
	wantRowFromPsql(t, s.URL())
}

// Under any user but root, every other test is this one.
func TestOrdinaryUser(t *testing.T) {
	t.Parallel()
	home := tempDir(t)
	binary, dir := filepath.Join(home, "parent"), filepath.Join(home, "postgres")
	check(t, exec.Command("cp", os.Args[0], binary).Run())
	var user *syscall.Credential
	if os.Geteuid() == 0 {
		const nobody = 65534
		user = &syscall.Credential{Uid: nobody, Gid: nobody}
		check(t, (&account{uid: nobody, gid: nobody}).give(home))
	}
	p := startParent(t, binary, dir, user)
	writeRow(t, p.url)
	check(t, p.stop())

	// A start by root in between does not take the folder away.
	s := start(t, dir)
	wantRow(t, s.URL())
	check(t, s.Stop())
	wantRow(t, startParent(t, binary, dir, user).url)
}

func TestCopiedFolderStarts(t *testing.T) {
	t.Parallel()
	dir, copied := tempDir(t), filepath.Join(tempDir(t), "copy")
	s := start(t, dir)
	writeRow(t, s.URL())
	check(t, s.Stop())
	check(t, exec.Command("cp", "-R", dir, copied).Run())
	wantRow(t, start(t, copied).URL())
}

func TestCtrlCDoesNotReachPostgres(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	p := startParent(t, os.Args[0], dir, nil)
	// A terminal signals a process group.
	group, err := syscall.Getpgid(readPIDFile(clusterIn(dir)).pid)
	check(t, err)
	if group == p.Process.Pid {
		t.Error("Postgres is in its parent's process group")
	}
	check(t, syscall.Kill(-p.Process.Pid, syscall.SIGINT))
	writeRow(t, p.url)
	check(t, p.stop())
}

func TestFailedStartShowsTheLogAndFreesTheFolder(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	check(t, start(t, dir).Stop())
	config := filepath.Join(clusterIn(dir), "postgresql.auto.conf")
	check(t, os.WriteFile(config, []byte("no_such_setting = 1\n"), 0o600))
	startFails(t, dir, "postgres.log", "no_such_setting")
	check(t, os.WriteFile(config, nil, 0o600))
	start(t, dir)
}
