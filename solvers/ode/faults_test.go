package ode

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
)

func TestUndefined(t *testing.T) {
	for state, says := range map[string]string{
		"y: a*y^2: 1":         "at time 1",
		"y: -a/y: 1":          "at time 0.5",
		"y: -a - sqrt(y): 1":  "leaves the range",
		"y: y: log(-a)":       "not finite at time 0",
		"y: t > log(-a): 1":   "not finite at time 0",
		"y: cos(1e6*a*t): 10": "bound of 3000 steps",
	} {
		for _, method := range []Method{Auto, Stiff} {
			m := mustNew(t, system(t, "y", state), binding("a", 2), Options{Method: method, MaxSteps: 3000})
			if err := m.Evaluate([]float64{0}, []float64{1}); !errors.Is(err, rto.ErrUndefined) || !strings.Contains(err.Error(), says) {
				t.Errorf("%s, method %d: got %v, want %q", state, method, err, says)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	m, u := robertson(t, Options{Method: Explicit, MaxSteps: math.MaxInt}, 1e11)
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if err := m.WithContext(ctx).Evaluate(make([]float64, 3), u); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for state, says := range map[string]string{
		"y: if(y > 1, 0, a): 0":     "the rate of y: character 7: a rate cannot jump at a value of a state",
		"y: a*(sin(t) > 0): 0":      "only at a stated time",
		"y: t > if(t > 1, 3, a): 0": "only at a stated time",
		"y: if(t == 1, a, 0): 0":    "single instant",
		"y: a: y":                   "the initial value of y: character 2: y is a state",
		"y: speed: 0":               "the variables are t, y; the parameters are a",
		"a: 1: 0":                   "rename one",
		"t: 1: 0":                   "rename one",
		"x: a: 0":                   "the observed expression: character 1: y is neither",
	} {
		if _, err := New(system(t, "y", state), binding("a", 1, 2), Options{}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", state, err, says)
		}
	}
	for says, b := range map[string]formula.Binding{"no later than": binding("a", 1, -1), "row 2 has the time NaN": binding("a", 1, math.NaN())} {
		if _, err := New(system(t, "y", "y: a: 0"), b, Options{}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}
