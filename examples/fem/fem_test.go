// Package fem is an example in Python: a conductivity field, inferred through a
// finite-element model with an adjoint. Only its test is in Go.
package fem

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rtolab/rtolab"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/solvers/umbridge"
)

func needPython(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not on the PATH")
	}
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	t.Cleanup(umbridge.StopServers)
}

// On the unit disc with k = 2, the head is (1 − r²)/8.
func TestTheSolverConvergesToTheExactHead(t *testing.T) {
	needPython(t)
	const script = `
import math, make_inputs, model
make_inputs.place = lambda r, angle: (r * math.cos(angle), r * math.sin(angle))
wells = [make_inputs.place(i / 50, i) for i in range(40)]
for rings in 4, 12:
    nodes, triangles = make_inputs.mesh(rings)
    heads = model.Aquifer(nodes, triangles, wells).evaluate([math.log(2)] * len(nodes))
    print(max(abs(p - (1 - x * x - y * y) / 8) for p, (x, y) in zip(heads, wells)))`
	var coarse, fine float64
	output := samplertest.Must(exec.Command("python3", "-c", script).Output())(t)
	samplertest.Must(fmt.Sscan(string(output), &coarse, &fine))(t)
	if order := math.Log(coarse/fine) / math.Log(3); !(order > 1.7 && fine < 1e-3) {
		t.Errorf("the errors are %g and %g, of order %.2f", coarse, fine, order)
	}
}

func TestTheExampleVerifiesAndRuns(t *testing.T) {
	needPython(t)
	program := samplertest.Must(rtolab.NewProgram())(t)
	samplertest.Must(program.Load([]string{"sweeps.toml"}, nil))(t)
	study := samplertest.Must(program.Load([]string{"aquifer.toml"}, []string{
		"model.config.mesh=coarse", "parameters.logk.points=mesh/coarse.csv", "sampler.draws=40",
	}))(t)
	var shown strings.Builder
	if tally := samplertest.Must(study.Verify(t.Context(), &shown))(t); tally.Failed+tally.Skipped > 0 || tally.Passed == 0 {
		t.Errorf("verify gives\n%s", &shown)
	}

	out := t.TempDir()
	store := samplertest.Must(pipeline.Open(filepath.Join(out, "cache")))(t)
	outcome := samplertest.Must(pipeline.Run(t.Context(), study.Graph(), store, pipeline.Options{}))(t)
	if err := errors.Join(outcome.Err(), study.Publish(outcome, store, out), store.Close()); err != nil {
		t.Fatal(err)
	}
	summary := samplertest.Must(os.ReadFile(filepath.Join(out, "results/aquifer/summary.csv")))(t)
	rows := samplertest.Must(csv.NewReader(bytes.NewReader(summary)).ReadAll())(t)
	value := func(name string) float64 {
		return samplertest.Must(strconv.ParseFloat(rows[1][slices.Index(rows[0], name)], 64))(t)
	}
	if value("n") != 91 || value("failed") != 0 || !(value("acceptance") > 0.6) || !(value("misfit_p") > 0.01) {
		t.Errorf("the summary is\n%s", summary)
	}
}
