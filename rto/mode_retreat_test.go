package rto_test

import (
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/formula"
)

// TestFindModeRetreats fits exact data under a prior too wide to lead the
// search back from a bad step.
func TestFindModeRetreats(t *testing.T) {
	for name, c := range map[string]struct {
		expression   string
		start, truth []float64
	}{
		"from a plateau": {"a*(1 - exp(-b*x))", []float64{1, 1}, []float64{200, 0.5}},
		// The first step ends below zero, where the value is finite but the
		// derivative of the power is not.
		"from an undefined derivative":  {"a*x + atan(b) + b^(2 + a/1e20)/1e9", []float64{1, 1}, []float64{2, 0.1}},
		"but not from a vanishing term": {"a*exp(-b*x)", []float64{1e9, 0.4}, []float64{2, 0.5}},
	} {
		t.Run(name, func(t *testing.T) {
			x, y := []float64{1, 2, 3, 5, 7, 10}, make([]float64, 6)
			expression, err := formula.Parse(c.expression)
			if err != nil {
				t.Fatal(err)
			}
			model, _ := formula.New(expression, []string{"a", "b"}, []formula.Column{{Name: "x", Values: x}}, len(x))
			_ = model.Evaluate(y, c.truth)
			wide, _ := prior.Independent([]float64{0, 0}, []float64{1e12, 1e12})
			noise, _ := rto.IndependentNoise(slices.Repeat([]float64{0.1}, len(y)))
			problem, _ := rto.NewProblem(model, wide, noise, y)
			mode, err := rto.FindMode(t.Context(), problem, rto.ModeOptions{Start: c.start})
			if err != nil {
				t.Fatal(err)
			}
			if miss := math.Hypot(mode.U[0]/c.truth[0]-1, mode.U[1]/c.truth[1]-1); mode.Status != rto.Converged || !(miss < 1e-6) {
				t.Errorf("%v at %v, want %v", mode.Status, mode.U, c.truth)
			}
		})
	}
}
