//go:build interop

package rtolab_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Other people's readers must find, in the exported files, the numbers of
// posterior.csv.
func TestInterop(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "interop"))))
	check(t, os.WriteFile(filepath.Join(dir, "server.py"), []byte(read(t, "templates", "umbridge.model.py")), 0o666))
	run(t, dir, "run", "elliptic.toml", "names.toml", "fields.toml", "heat.toml")
	for _, export := range [][2]string{
		{"elliptic", "arrow"}, {"elliptic", "stan"}, {"names", "stan"}, {"elliptic", "vtk"}, {"fields", "vtk"}, {"heat", "vtk"},
	} {
		run(t, dir, "export", "results/"+export[0], "--format", export[1])
	}
	for _, args := range [][]string{
		{"Rscript", "stan.R"},
		{"/usr/bin/python3", "-I", "fields.py"}, // Debian's, which has its meshio
		{"npm", "install", "--silent", "--no-audit", "--no-fund", "--prefix", ".", "apache-arrow@21.0.0"},
		{"node", "arrow.mjs"},
	} {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v: %v\n%s", args, err, output)
		}
	}
}
