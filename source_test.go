package rtolab

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

// A file that the patterns of the embed directive miss could be edited without
// rerunning the stages that use it.
func TestAllSourceIsEmbedded(t *testing.T) {
	for _, root := range []string{"internal", "pipeline", "rto", "solvers", "stages"} {
		err := fs.WalkDir(os.DirFS("."), root, func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "testdata":
				return fs.SkipDir
			case entry.IsDir(), strings.HasPrefix(entry.Name(), "."), path.Ext(name) == ".md", path.Ext(name) == ".test", path.Ext(name) == ".prof":
				return nil
			}
			_, err = fs.Stat(source, name)
			return err
		})
		if err != nil {
			t.Errorf("%v; add a pattern for it in rtolab.go", err)
		}
	}
}
