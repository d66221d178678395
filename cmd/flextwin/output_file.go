package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
)

// outputFile is where a command exports to. Unless it is forced, it replaces only an earlier
// export of its kind, which can be made again.
type outputFile struct {
	kind     string
	isOfKind func(*os.File) bool
	force    bool
}

func historyOutput(cmd *cobra.Command) *outputFile {
	return newOutput(cmd, "exported history", func(f *os.File) bool { return begins(f, historyMark) })
}

func networkOutput(cmd *cobra.Command) *outputFile {
	return newOutput(cmd, "exported network", isExportedNetwork)
}

func backupOutput(cmd *cobra.Command) *outputFile {
	return newOutput(cmd, "backup", func(f *os.File) bool {
		unzipped, err := gzip.NewReader(f)
		return err == nil && begins(unzipped, backupMark)
	})
}

func newOutput(cmd *cobra.Command, kind string, isOfKind func(*os.File) bool) *outputFile {
	o := &outputFile{kind: kind, isOfKind: isOfKind}
	cmd.Flags().BoolVar(&o.force, "force", false, "replace FILE even if it is no "+kind)
	return o
}

// How flextwin's own writers begin a file. GraphML and GeoJSON have no version, and are known by
// their attributes.
var (
	backupMark  = regexp.MustCompile(`^\{"header":\{"format":"flextwin backup"`)
	historyMark = regexp.MustCompile(`^(time,action,.*,seq,format_version|\{"time":.*,"seq":\d+,"format_version":\d+\})\n`)
	networkMark = regexp.MustCompile(`^(a,b,km,id,.*,format_version\n` +
		`|<\?xml .*\n<graphml .*\n(  <key .*\n)*  <key id="risk_groups" for="edge" ` +
		`|\{\s*"features": \[\s*\{\s*"geometry": (null|\{[^}]*\}),\s*"properties": \{\s*"domain": .*\s*"kind": "node")`)
	documentMark = regexp.MustCompile(`^(version: \d+|\{\n  "version": \d+,)\n`)
	commentLine  = regexp.MustCompile(`(?m)^\s*#`)
)

func begins(r io.Reader, mark *regexp.Regexp) bool { return mark.MatchReader(bufio.NewReader(r)) }

func isExportedNetwork(f *os.File) bool {
	const largest = 256 << 20
	data, err := io.ReadAll(io.LimitReader(f, largest))
	if err != nil || !documentMark.Match(data) {
		return networkMark.Match(data)
	}
	// A plan or a scenario has a version too, and so may a network that a person wrote.
	file, err := networkfile.Read(f.Name(), data, networkfile.Options{})
	return err == nil && len(file.Demands) == 0 && !commentLine.Match(data)
}

// writeOutput writes a plain file whole or not at all, and a pipe or a device as it comes.
func (a *app) writeOutput(o *outputFile, name string, write func(io.Writer) error) error {
	info, err := os.Stat(name)
	if err != nil {
		return writeWhole(name, write)
	}
	if stdout, err := os.Stdout.Stat(); err == nil && os.SameFile(info, stdout) && name != os.DevNull {
		defer func() { a.stdout = a.stderr }() // what is said next is no part of the file
		return write(a.stdout)
	}
	switch {
	case info.IsDir():
		return events.Invalidf("%s is not a plain file", name)
	case !info.Mode().IsRegular():
		stream, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return events.Invalidf("%s cannot be written: %v", name, errors.Unwrap(err))
		}
		return errors.Join(write(stream), stream.Close())
	case info.Size() > 0 && !o.force && !o.wrote(name):
		return events.Invalidf("%s is there already, and is no %s; name another file, or replace it with --force", name, o.kind)
	}
	return writeWhole(name, write)
}

func (o *outputFile) wrote(name string) bool {
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	return o.isOfKind(f)
}

// writeWhole writes a file under another name and then renames it, so that a failure leaves
// neither a part of it nor a gap where an earlier one was.
func writeWhole(name string, write func(io.Writer) error) error {
	part, err := os.CreateTemp(filepath.Dir(name), "."+filepath.Base(name)+".*")
	if err != nil {
		return events.Invalidf("%s cannot be written: %v", name, errors.Unwrap(err))
	}
	defer os.Remove(part.Name())
	if err := errors.Join(write(part), part.Sync(), part.Close()); err != nil {
		return err
	}
	return os.Rename(part.Name(), name)
}
