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
	dir := folder(t, "e.toml", "model = { kind = 'elliptic', nodes = 81 }\nnoise.sigma = 0.01\nsampler = { draws = 601, chains = 3, batch = 250 }")
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "interop"))))
	run(t, dir, "run", "e.toml")
	run(t, dir, "export", "results/e", "--format", "stan")
	run(t, dir, "export", "results/e")
	for _, args := range [][]string{
		{"Rscript", "stan.R"},
		{"npm", "install", "--silent", "--no-audit", "--no-fund", "--prefix", ".", "apache-arrow@21.0.0"},
		{"node", "arrow.mjs"},
	} {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
	}
}
