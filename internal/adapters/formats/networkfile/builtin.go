package networkfile

import (
	"embed"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/words"
)

//go:embed networks/*.yaml
var builtins embed.FS

// BuiltinNames lists the built-in networks in order.
func BuiltinNames() []string {
	names, _ := fs.Glob(builtins, "networks/*.yaml") // only a bad pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names
}

// Builtin returns a new copy of a built-in network.
func Builtin(name string) (*File, bool) {
	file, err := readBuiltin(name, Options{})
	return file, err == nil
}

// ReadBuiltin is Builtin with options, and with an error that lists the names.
func ReadBuiltin(name string, o Options) (*File, error) {
	if !slices.Contains(BuiltinNames(), strings.ToLower(name)) {
		return nil, events.Invalidf("there is no file or built-in network %.200q; the built-in ones are %s", name, strings.Join(BuiltinNames(), ", "))
	}
	return readBuiltin(name, o)
}

func readBuiltin(name string, o Options) (*File, error) {
	data, err := builtins.ReadFile("networks/" + strings.ToLower(name) + ".yaml")
	if err != nil {
		return nil, err
	}
	file, err := Read(name, data, o)
	if err == nil {
		file.Format = "built-in"
	}
	return file, err
}

// Load reads a file or, if there is none of that name, a built-in network.
func Load(fileOrName string, o Options) (*File, error) {
	if err := CountFile(fileOrName, o.Encoding); err != nil {
		return nil, err
	}
	data, unread := os.ReadFile(fileOrName) //nolint:gosec // the user names the file
	if unread == nil {
		return Read(fileOrName, data, o)
	}
	if file, err := readBuiltin(fileOrName, o); !errors.Is(err, fs.ErrNotExist) && !errors.Is(unread, fs.ErrPermission) {
		return file, err
	}
	if !errors.Is(unread, fs.ErrNotExist) {
		return nil, events.Invalidf("%s: cannot be read: %v", fileOrName, errors.Unwrap(unread))
	}
	return nil, events.Invalidf("%s: no such file, and no built-in network (%s)%s",
		fileOrName, strings.Join(BuiltinNames(), ", "), words.Suggest(fileOrName, namesLike(fileOrName)))
}

// namesLike lists what a mistyped name may have meant: a path means a file in its folder.
func namesLike(fileOrName string) []string {
	folder, base := filepath.Split(fileOrName)
	var names []string
	if folder == "" {
		names = BuiltinNames()
	}
	entries, _ := os.ReadDir(filepath.Dir(fileOrName)) // a folder that cannot be read offers nothing
	for _, e := range entries {
		if !e.IsDir() && (folder != "" || filepath.Ext(base) != "") {
			names = append(names, folder+e.Name())
		}
	}
	return names
}
