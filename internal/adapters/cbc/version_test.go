package cbc

import (
	"os"
	"path/filepath"
	"testing"

	"flextwin/internal/twin/twintest"
)

// Not parallel: a script cannot be run while another test's child still has it open for writing.
func TestVersionReadsEachBanner(t *testing.T) {
	for banner, want := range map[string]string{
		"Welcome to the CBC MILP Solver \nVersion: 2.10.13 \nBuild Date: May 12 2026": "2.10.13",
		"CBC v2.11.0 -- COIN-OR Branch and Cut\n  args: -quit":                        "2.11.0",
		"CBC devel (git:abc1234) — COIN-OR Branch and Cut":                            "devel",
		"Coin LP version 1.17.6": "",
	} {
		program := filepath.Join(t.TempDir(), "cbc")
		twintest.Must(t, os.WriteFile(program, []byte("#!/bin/sh\necho '"+banner+"'\n"), 0o700))
		version, err := Solver{Program: program}.Version(t.Context())
		twintest.Same(t, banner, []any{version, err == nil}, []any{want, want != ""})
	}
}
