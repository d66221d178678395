package shipped

import (
	"debug/buildinfo"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"flextwin/internal/twin/twintest"
)

// TestPackages packs the ordinary build, since one for another platform takes minutes.
func TestPackages(t *testing.T) {
	t.Parallel()
	binary, out := flextwin(t), t.TempDir()
	run(t, "bash", filepath.Join(project, "packaging/pack"), binary, "linux/"+runtime.GOARCH, binary, out)
	version := captures(regexp.MustCompile(`(\d+\.\d+\.\d+)`), run(t, binary, "version"))[0]

	t.Run("archive", func(t *testing.T) {
		name := "flextwin_" + version + "_linux_" + runtime.GOARCH
		run(t, "tar", "-C", out, "-xpf", filepath.Join(out, name+".tar.gz"))
		top := filepath.Join(out, name)
		hasFiles(t, top, 0o644, "README.md", "docs/tutorial.md", "docs/images/map-light.png", "examples/histories/march.csv",
			"completions/flextwin.bash", "completions/flextwin.zsh", "completions/flextwin.fish")
		twintest.Same(t, "the version", run(t, filepath.Join(top, "flextwin"), "version"), run(t, binary, "version"))

		info, err := buildinfo.ReadFile(binary)
		twintest.Must(t, err)
		notices := read(t, top, "THIRD-PARTY-NOTICES")
		if !strings.Contains(notices, "==== Go "+info.GoVersion+": LICENSE") || len(info.Deps) == 0 {
			t.Errorf("the notices lack Go's own, or the binary names no module")
		}
		for _, module := range info.Deps {
			if !strings.Contains(notices, "==== "+module.Path+" "+module.Version+": ") {
				t.Errorf("the notices lack %s", module.Path)
			}
		}
	})

	t.Run("deb", func(t *testing.T) {
		deb, root := filepath.Join(out, "flextwin_"+version+"_"+runtime.GOARCH+".deb"), filepath.Join(out, "root")
		run(t, "dpkg-deb", "--raw-extract", deb, root)
		twintest.Same(t, "the control fields", run(t, "dpkg-deb", "--show", "--showformat=${Package} ${Version} ${Architecture}", deb),
			"flextwin "+version+" "+runtime.GOARCH)
		if depends := run(t, "dpkg-deb", "--field", deb, "Depends"); !strings.Contains(depends, "postgresql") {
			t.Errorf("it depends on %s", depends)
		}
		hasFiles(t, root, 0o755, "usr/bin/flextwin", "DEBIAN/postinst", "DEBIAN/prerm", "DEBIAN/postrm")
		hasFiles(t, root, 0o644, "usr/share/doc/flextwin/docs/install.md", "usr/share/doc/flextwin/examples/histories/march.csv",
			"usr/share/doc/flextwin/THIRD-PARTY-NOTICES", "usr/share/bash-completion/completions/flextwin",
			"usr/share/zsh/vendor-completions/_flextwin", "usr/share/fish/vendor_completions.d/flextwin.fish")
		for _, script := range []string{"postinst", "prerm", "postrm"} {
			run(t, "sh", "-n", filepath.Join(root, "DEBIAN", script))
		}

		settings := strings.TrimSpace(read(t, root, "DEBIAN/conffiles"))
		for _, line := range []string{"data: /var/lib/flextwin", "http: 127.0.0.1:7420", "nats-listen: 127.0.0.1:4222"} {
			if !strings.Contains(read(t, root, settings), "\n"+line+"\n") {
				t.Errorf("%s lacks %q", settings, line)
			}
		}
		// The unit's own command, moved into the unpacked tree, must serve with the packed settings.
		start := captures(regexp.MustCompile(`(?m)^ExecStart=(.* `+settings+`)$`), read(t, root, "lib/systemd/system/flextwin.service"))
		twintest.Same(t, "the commands that read the settings", len(start), 1)
		d := newDesk(t)
		d.serve(root + strings.Replace(start[0], settings, root+settings, 1) + " --data data")
		if output, err := d.enter("flextwin topology import nsfnet"); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
	})
}

func hasFiles(t *testing.T, dir string, mode fs.FileMode, names ...string) {
	t.Helper()
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil {
			t.Error(err)
		} else if info.Size() == 0 || info.Mode() != mode {
			t.Errorf("%s has %d bytes and the mode %v, want %v", name, info.Size(), info.Mode(), mode)
		}
	}
}
