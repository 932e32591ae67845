package ode

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
)

// amplification allows for the errors of some tens of steps.
const amplification = 30

// agree compares values and derivatives with those of the solution's formula.
func agree(t *testing.T, s System, b formula.Binding, solution string, u ...float64) {
	t.Helper()
	exact, err := b.Bind(system(t, solution).Observed)
	check(t, err)
	want, wantJacobian := linearize(t, exact, u)
	for _, options := range []Options{{}, {Method: Stiff}, {Tolerance: 1e-11}, {Method: Stiff, Tolerance: 1e-11}} {
		m := mustNew(t, s, b, options)
		y, jacobian := linearize(t, m, u)
		values, slopes := miss(y, want), miss(jacobian.RawMatrix().Data, wantJacobian.RawMatrix().Data)
		if !(values < amplification*m.options.Tolerance && slopes < 10*amplification*m.options.Tolerance) {
			t.Errorf("%s, %+v: the values miss by %.1e, and the derivatives by %.1e", solution, options, values, slopes)
		}
	}
}

func TestClosedForms(t *testing.T) {
	b := binding("a k", 3, 0.1, 7.5, 0, 3, 1, 12, 2.99999999, 5)
	for solution, s := range map[string]System{
		"log(a) - k*t":                    system(t, "log(y)", "y: -k*y: a"),
		"5/(1 + (5/a - 1)*exp(-k*t))":     system(t, "y", "y: k*y*(1 - y/5): a"),
		"a*cos(k*t) + k*t":                system(t, "x + k*t", "x: v: a", "v: -k^2*x: 0"),
		"a*exp(sin(k*t))":                 system(t, "y", "y: k*cos(k*t)*y: a"),
		"a/(a - k)*(exp(-k*t)-exp(-a*t))": system(t, "1e20*c", "gut: -a*gut: 1e-20", "c: a*gut - k*c: 0"),
		"a*t^(k + 1)/(k + 1)":             system(t, "y", "y: a*t^k: 0"),
		"(a*t)^(k + 2)/(k + 2)/a":         system(t, "y", "x: a: 0", "y: x^(k + 1): 0"),
		"a*t + k":                         system(t, "y + z", "y: a: k", "z: 0: 0"),
		// Jumps, at times that move with the parameters or lie between observations.
		"exp(-k*max(t - a, 0))":                        system(t, "y", "y: if(t < a, 0, -k*y): 1"),
		"k*(max(t - 2*a, 0) - max(t - 2*a - 0.01, 0))": system(t, "y", "y: if(t/2 >= a and 2*a + 0.01 > t, k, 0): 0"),
		"k*(abs(t - a) - a)":                           system(t, "y", "y: k*sign(t - a): 0"),
		"a*t + k*min(t, 3)":                            system(t, "y", "y: a*(t > 0) + k*(t <= 3) + (t < -1) + (0*t > 1): 0"),
	} {
		agree(t, s, b, solution, 1.7, 0.6)
	}
}

func TestSubjects(t *testing.T) {
	b := binding("a", 2001, 2004, 2002, 2001, 2003, 2009, 2002)
	who := formula.NewTextColumn("who", []string{"ann", "bob", "ann", "cy", "cy", "bob", "ann"})
	assay := formula.NewTextColumn("assay", []string{"old", "old", "old", "new", "old", "new", "new"})
	b.Parameters = append(b.Parameters, formula.Parameter{Name: "k", By: &who}, formula.Parameter{Name: "unused"}, formula.Parameter{Name: "gain", By: &assay})
	b.Columns = append(b.Columns, formula.Column{Name: "dose", Values: []float64{1, 2, 1, 5, 5, 2, 1}})
	b.Texts = []formula.TextColumn{who, assay}
	s := system(t, "gain*y + k", "y: -(k + if(who == 'cy', k[ann], 0))*y*(t > 2000 + dose/2): a*dose")
	s.Start, s.Subject = nil, &who
	agree(t, s, b, "gain*a*dose*exp(-(k + (who == 'cy')*k[ann])*max(0, t - max(2001, 2000 + dose/2))) + k", 2, 0.3, 0.2, 0.5, 9, 1.1, 0.9)
	if uses := fmt.Sprint(mustNew(t, s, b, Options{}).Uses()); uses != "[0 1 2 3 5 6]" {
		t.Errorf("it uses %s", uses)
	}
	s.Subject = nil
	if _, err := New(s, b, Options{}); err == nil || !strings.Contains(err.Error(), "k must be the same along a trajectory, but differs between data rows 1 and 2") {
		t.Errorf("without a subject: %v", err)
	}
}

func TestRobertson(t *testing.T) {
	// At 40 from Hairer and Wanner, and at 10¹¹ from the Test Set for IVP Solvers.
	want := []float64{0.7158270687, 0.9185534765e-5, 0.2841637457, 0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050}
	for _, method := range []Method{Auto, Stiff} {
		m, u := robertson(t, Options{Method: method, MaxSteps: DefaultMaxSteps / 100}, 40, 1e11)
		y, _ := linearize(t, m, u)
		for i := range want {
			if e := math.Abs(y[i] - math.Log(want[i])); !(e < 1e-6) {
				t.Errorf("method %d: value %d misses by %.1e", method, i, e)
			}
		}
	}
}

// At a loose tolerance the derivatives of the steps are far from those of the
// true solution, so this tells them apart.
func TestJacobianDifferentiatesTheSteps(t *testing.T) {
	loose := Options{Tolerance: 1e-3}
	for name, build := range map[string]func() (*Model, []float64){
		"explicit": func() (*Model, []float64) { return cycles(t, loose) },
		"stiff":    func() (*Model, []float64) { return cycles(t, Options{Method: Stiff, Tolerance: 1e-3}) },
		"auto":     func() (*Model, []float64) { return robertson(t, loose, 0.4, 40, 4000) },
	} {
		m, u := build()
		y, jacobian := linearize(t, m, u)
		for j := range u {
			const h = 1e-7
			moved := func(factor float64) []float64 {
				v, y := append([]float64{}, u...), make([]float64, len(y))
				v[j] *= factor
				check(t, m.Evaluate(y, v))
				return y
			}
			difference := floats.SubTo(y, moved(1+h), moved(1-h))
			floats.Scale(1/(2*h*u[j]), difference)
			if e := miss(difference, mat.Col(nil, j, jacobian)); !(e < 1e-6) {
				t.Errorf("%s: column %d differs from differences by %.1e", name, j, e)
			}
		}
	}
}

func TestErrorFollowsTheTolerance(t *testing.T) {
	exact, _ := cycles(t, Options{Tolerance: 1e-13})
	y, want := make([]float64, 42), make([]float64, 42)
	for _, tolerance := range []float64{1e-6, 1e-7, 1e-10} {
		m, u := cycles(t, Options{Tolerance: tolerance})
		worst := 0.0
		for range 200 {
			u[0] *= 1.002
			u[5] *= 0.998
			check(t, m.Evaluate(y, u))
			check(t, exact.Evaluate(want, u))
			worst = max(worst, miss(y, want)*floats.Max(want))
		}
		if !(worst < amplification*tolerance) {
			t.Errorf("at the tolerance %g the error reaches %.1e", tolerance, worst)
		}
	}
}

func TestProductsInReusedStorage(t *testing.T) {
	for _, method := range []Method{Explicit, Stiff} {
		m, u := cycles(t, Options{Method: method})
		y, dy, du := make([]float64, 42), make([]float64, 42), make([]float64, 6)
		var at rto.Linearization
		allocations := testing.AllocsPerRun(3, func() {
			u[0] -= 0.01
			at, _ = m.Linearize(y, u, at)
			_ = at.Apply(dy, u)
			_ = at.ApplyAdjoint(du, y)
		})
		_, jacobian := linearize(t, m, u)
		want := mat.Inner(mat.NewVecDense(42, y), jacobian, mat.NewVecDense(6, u))
		if e := miss([]float64{floats.Dot(y, dy), floats.Dot(u, du)}, []float64{want, want}); !(e < 1e-12) || allocations > 0 {
			t.Errorf("the products miss by %.1e, with %v allocations", e, allocations)
		}
	}
}
