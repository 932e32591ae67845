package newton

import (
	"errors"
	"math"
	"slices"
	"testing"
)

// scalar is one equation, undefined where f is NaN.
type scalar struct {
	f, slope func(float64) float64
	at       float64
	calls    int
	err      error
}

func (s *scalar) Residual(r, x []float64) error {
	s.calls++
	s.at, r[0] = x[0], s.f(x[0])
	if math.IsNaN(r[0]) {
		return ErrUndefined
	}
	return s.err
}

func (s *scalar) Jacobian(a []float64) error {
	a[0] = s.slope(s.at)
	return nil
}

// solvers returns one of each method.
func solvers() map[string]*Solver {
	broyden := New(1, 1e-10, 0)
	broyden.UseBroyden([]float64{1})
	return map[string]*Solver{"Newton": New(1, 1e-10, 0), "Broyden": broyden}
}

func TestSafeguards(t *testing.T) {
	for name, c := range map[string]struct {
		system      scalar
		start, root float64
		stops       []Stop
	}{
		"full steps diverge":       {scalar{f: math.Atan, slope: func(x float64) float64 { return 1 / (1 + x*x) }}, 5, 0, []Stop{Converged}},
		"a step leaves the domain": {scalar{f: math.Log, slope: func(x float64) float64 { return 1 / x }}, 9, 1, []Stop{Converged}},
		"no root":                  {scalar{f: func(x float64) float64 { return x*x + 1 }, slope: func(x float64) float64 { return 2 * x }}, 3, 0, []Stop{Stalled, Singular, IterationLimit}},
		"undefined start":          {scalar{f: math.Log}, -1, 0, []Stop{Undefined}},
	} {
		for method, s := range solvers() {
			x := []float64{c.start}
			result, err := s.Solve(&c.system, x, []float64{c.start})
			if err != nil || !slices.Contains(c.stops, result.Stop) {
				t.Errorf("%s, %s: %+v, %v", name, method, result, err)
			}
			if result.Stop == Converged && (!(math.Abs(x[0]-c.root) < 1e-9) || c.system.at != x[0]) {
				t.Errorf("%s, %s: root %v, last residual at %v, want %v", name, method, x[0], c.system.at, c.root)
			}
		}
	}
}

func TestAnUndefinedStartFallsBackAndTheDeterminantIsTheRoots(t *testing.T) {
	system := &scalar{f: func(x float64) float64 { return math.Log(4 / x) }, slope: func(x float64) float64 { return -1 / x }}
	for method, s := range solvers() {
		result, err := s.Solve(system, []float64{-1}, []float64{3})
		if err != nil || result.Stop != Converged || !(math.Abs(result.LogDet+math.Log(4)) < 1e-9) || !result.Negative {
			t.Errorf("%s: %+v, %v", method, result, err)
		}
	}
}

func TestAnErrorEndsTheSolve(t *testing.T) {
	for method, s := range solvers() {
		system := &scalar{f: math.Sinh, err: errors.New("the server is gone")}
		if _, err := s.Solve(system, []float64{1}, []float64{2}); !errors.Is(err, system.err) || system.calls != 1 {
			t.Errorf("%s: %v after %d residuals", method, err, system.calls)
		}
	}
}
