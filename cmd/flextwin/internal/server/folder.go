package server

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"flextwin/internal/versions"
)

// markFolder refuses a data folder that a later release has laid out, and gives a new one its version.
func markFolder(dir string) error {
	file := filepath.Join(dir, "format_version")
	written, err := os.ReadFile(file)
	switch {
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return err
	case len(written) == 0: // a crash can leave it empty
		return os.WriteFile(file, fmt.Appendln(nil, versions.DataFolder), 0o600)
	}
	if err := versions.CheckText("the data folder "+dir, string(written), versions.DataFolder); err != nil {
		return fmt.Errorf("%w, or choose another folder with --data", err)
	}
	return nil
}
