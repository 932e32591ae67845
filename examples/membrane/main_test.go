package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestAModelFromAnotherModuleGetsFieldsAndFigures(t *testing.T) {
	program, out := must(rtolab.NewProgram(kind))(t), t.TempDir()
	study := must(program.Load([]string{"membrane.toml"}, []string{"model.cells=8"}))(t)
	if tally := must(study.Verify(t.Context(), io.Discard))(t); tally.Failed > 0 || tally.Passed == 0 {
		t.Errorf("verify gives %+v", tally)
	}
	store := must(pipeline.Open(filepath.Join(out, "cache")))(t)
	outcome := must(pipeline.Run(t.Context(), study.Graph(), store, program.Options()))(t)
	if err := study.Publish(outcome, store, out); err != nil {
		t.Fatal(err)
	}
	if tally := must(study.Check(io.Discard, outcome))(t); tally != (stages.Tally{Passed: 2}) {
		t.Errorf("the expectations give %+v; %v", tally, outcome.Err())
	}
	posterior := string(must(os.ReadFile(filepath.Join(out, "results", "membrane", "posterior.csv")))(t))
	if !strings.Contains(posterior, "\n0,stiffness[2],0.0625,0.1875,") {
		t.Errorf("the posterior begins\n%.300s", posterior)
	}
	must(os.Stat(filepath.Join(out, "figures", "membrane_fields.png")))(t)
}
