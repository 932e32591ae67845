package newton

import (
	"errors"
	"math"
	"slices"
	"testing"
)

// scalar is one equation, undefined where f is NaN.
type scalar struct {
	f, slope     func(float64) float64
	bias         float64 // of the rough residual
	at           float64
	exact, rough int
	err          error
}

func (s *scalar) Residual(r, x []float64) (bool, error) {
	s.exact++
	s.at, r[0] = x[0], s.f(x[0])
	return !math.IsNaN(r[0]) && s.err == nil, s.err
}

func (s *scalar) RoughResidual(r, x []float64) (bool, error) {
	s.rough++
	r[0] = s.f(x[0]) + s.bias
	return !math.IsNaN(r[0]), nil
}

func (s *scalar) Jacobian(a []float64) (bool, error) {
	a[0] = s.slope(s.at)
	return true, nil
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
		for _, broyden := range []bool{false, true} {
			s, x := New(1, 1e-10, 0), []float64{c.start}
			var result Result
			var err error
			if broyden {
				result, err = s.Broyden(&c.system, nil, x, []float64{1})
			} else {
				result, err = s.Newton(&c.system, x)
			}
			if err != nil || !slices.Contains(c.stops, result.Stop) {
				t.Errorf("%s, Broyden %v: %+v, %v", name, broyden, result, err)
			}
			if result.Stop == Converged && (!(math.Abs(x[0]-c.root) < 1e-9) || c.system.at != x[0]) {
				t.Errorf("%s, Broyden %v: root %v, last residual at %v, want %v", name, broyden, x[0], c.system.at, c.root)
			}
		}
	}
}

func TestTheRootIsTheTrueSystemsHoweverBadTheRoughOne(t *testing.T) {
	for _, bias := range []float64{1e-5, 0.3, math.NaN()} {
		system, x := &scalar{f: math.Sinh, slope: math.Cosh, bias: bias}, []float64{1.5}
		result, err := New(1, 1e-10, 0).Broyden(system, system, x, []float64{1})
		if err != nil || result.Stop != Converged || !(math.Abs(x[0]) < 1e-9) || system.at != x[0] || system.rough == 0 {
			t.Errorf("bias %v: %+v, %v at %v after %d rough residuals", bias, result, err, x[0], system.rough)
		}
	}
}

func TestAnErrorEndsTheSolve(t *testing.T) {
	system := &scalar{f: math.Sinh, err: errors.New("the server is gone")}
	_, first := New(1, 0, 0).Newton(system, []float64{1})
	_, second := New(1, 0, 0).Broyden(system, nil, []float64{1}, []float64{1})
	if !errors.Is(first, system.err) || !errors.Is(second, system.err) || system.exact != 2 {
		t.Errorf("errors %v and %v after %d residuals", first, second, system.exact)
	}
}
