package localpg

import (
	"os"
	"path/filepath"
	"testing"
)

func TestChoose(t *testing.T) {
	found := []installation{{"/a", 12}, {"/b", 17}, {"/c", 15}, {"/d", 17}}
	for major, want := range map[int]string{anyMajor: "/b", 15: "/c"} {
		if got, err := choose(found, major); err != nil || got.dir != want {
			t.Errorf("major %d: got %v, %v, want %s", major, got, err, want)
		}
	}
	_, err := choose(found, 16)
	wantError(t, err, "needs Postgres 16", "15 in /c", "install postgresql")
	_, err = choose(found[:1], anyMajor)
	wantError(t, err, "13 or newer", "only 12 in /a")
	_, err = choose(nil, anyMajor)
	wantError(t, err, "found none", "install postgresql", binVariable)
}

func TestFolderOfAnotherVersionIsNotTouched(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Mkdir(clusterIn(dir), 0o700))
	startFails(t, dir, "PG_VERSION")
	for content, want := range map[string]string{"99\n": "needs Postgres 99", "": "damaged"} {
		check(t, os.WriteFile(filepath.Join(clusterIn(dir), "PG_VERSION"), []byte(content), 0o600))
		startFails(t, dir, want)
	}
	if entries, _ := os.ReadDir(clusterIn(dir)); len(entries) != 1 {
		t.Errorf("the cluster now holds %v", entries)
	}
}

func TestWrongBinVariableIsNotPassedOver(t *testing.T) {
	empty := t.TempDir()
	t.Setenv(binVariable, empty)
	startFails(t, t.TempDir(), binVariable+"="+empty, "install postgresql")
}

func TestFindsPostgresOnPath(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"postgres", "initdb"} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\necho 'postgres (PostgreSQL) 98beta1'\n"), 0o700))
	}
	t.Setenv(binVariable, "")
	t.Setenv("PATH", dir)
	if got, err := findInstallation(t.Context(), 98); err != nil || got.dir != dir {
		t.Errorf("got %v, %v, want %s", got, err, dir)
	}
}
