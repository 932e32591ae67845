package cli

import (
	"errors"
	"io/fs"
	"math"
	"path/filepath"
)

// freeSpace returns the bytes that the user may write in a folder, which need not exist
// yet. It is NaN if the system does not say.
func freeSpace(dir string) float64 {
	free, total, err := diskSpace(dir)
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return freeSpace(parent)
	}
	if err != nil || total == 0 { // as some network filesystems report
		return math.NaN()
	}
	return free
}
