package rtolab_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folder returns a new folder that holds one file.
func folder(t *testing.T, name, text string) string {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	return dir
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(text)
}

// command is the rtolab that TestMain has put on the path.
func command(dir string, args ...string) *exec.Cmd {
	cmd := exec.Command("rtolab", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "RTOLAB_CACHE=")
	return cmd
}

func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	output, err := command(dir, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("rtolab %v: %v\n%s", args, err, output)
	}
	return string(output)
}
