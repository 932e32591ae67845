package odemodel

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/stages/model"
)

func TestParametersByLabelSeparateTheTrajectories(t *testing.T) {
	k := Kind.New().(*keys)
	k.Time, k.Expression, k.States = "t", "gain*x", []state{{"x", "-k*x", "a"}}
	design := model.Design{
		Parameters: []model.Parameter{{Name: "k", Size: 2, By: "who"}, {Name: "a", Size: 2, By: "arm"}, {Name: "gain", Size: 1}},
		Inputs: model.Columns{
			{Name: "t", Values: []float64{5, 6, 7, 8}},
			{Name: "who", Values: []float64{0, 1, 0, 1}, Labels: []string{"a", "a, b"}},
			{Name: "arm", Values: []float64{0, 0, 0, 1}, Labels: []string{"b, c", "c"}},
		},
		Y: make([]float64, 4),
	}
	if err := k.Check(design); err != nil || *k.StartTime != 5 {
		t.Fatalf("the start is %v, %v", k.StartTime, err)
	}
	m, err := k.Open(t.Context(), design)
	if err != nil {
		t.Fatal(err)
	}
	y, want := make([]float64, 4), []float64{6, 6 * math.Exp(-0.2), 6 * math.Exp(-0.2), 8 * math.Exp(-0.6)}
	if err := m.Evaluate(y, []float64{0.1, 0.2, 3, 4, 2}); err != nil || !floats.EqualApprox(y, want, 1e-6) {
		t.Errorf("got %v, %v; want %v", y, err, want)
	}
}
