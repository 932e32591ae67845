package ode_test

import (
	"errors"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/ode"
)

func TestAFaultInAnyFormulaIsAFormulaError(t *testing.T) {
	b := formula.Binding{Rows: 1, Parameters: []formula.Parameter{{Name: "k"}}, Columns: []formula.Column{{Name: "t", Values: []float64{1}}}}
	for faulty := range 3 {
		var parts [3]*formula.Expression
		for i := range parts {
			parts[i] = samplertest.Must(formula.Parse("k"))(t)
		}
		parts[faulty] = samplertest.Must(formula.Parse("k*unknown"))(t)
		system := ode.System{States: []ode.State{{Name: "x", Rate: parts[0], Initial: parts[1]}}, Observed: parts[2], Time: "t"}
		_, err := ode.New(system, b, ode.Options{})
		if fault, ok := errors.AsType[*formula.Error](err); !ok || fault.Position != 3 {
			t.Errorf("part %d: %v", faulty, err)
		}
	}
}
