package rtolab_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/rtolab/rtolab"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"rtolab": func() { rtolab.Main() }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata/script",
		Setup: copyFormat1,
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "flip": flip},
	})
}

// copyFormat1 gives the script of that name the stored results that it opens.
func copyFormat1(env *testscript.Env) error {
	if !strings.HasSuffix(env.WorkDir, "format1") {
		return nil
	}
	return os.CopyFS(env.WorkDir, os.DirFS("testdata/format1"))
}

// exits runs a command that must end with the given status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec(args[1], args[2:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// flip changes a bit in every file of the given name below a folder. With
// "quietly", their modification times stay as they were.
func flip(ts *testscript.TestScript, _ bool, args []string) {
	flipped := 0
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != args[1] {
			return err
		}
		info, err := entry.Info()
		ts.Check(err)
		content := []byte(ts.ReadFile(path))
		content[len(content)/2] ^= 1
		ts.Check(os.Chmod(path, 0o666))
		ts.Check(os.WriteFile(path, content, 0o666))
		if flipped++; len(args) > 2 {
			return os.Chtimes(path, info.ModTime(), info.ModTime())
		}
		return nil
	}))
	if flipped == 0 {
		ts.Fatalf("there is no %s", args[1])
	}
}
