package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/elliptic"
	"github.com/rtolab/rtolab/solvers/formula"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// faults are the ways in which a faulty model is broken.
type faults struct {
	parameter                int     // the one whose derivatives are off
	apply, adjoint, jacobian float64 // by these fractions
	output                   func(y, u []float64)
	stale                    bool // reused storage keeps its old point
	shared                   bool // all linearizations are the latest
}

// A faulty wraps a sound model, and counts the calls to it.
type faulty struct {
	rto.Differentiable
	faults
	calls  int
	latest rto.Linearization
}

type faultyLinearization struct {
	*faulty
	own rto.Linearization
}

func (f *faulty) Linearize(y, u []float64, reuse rto.Linearization) (_ rto.Linearization, err error) {
	f.calls++
	f.latest, err = f.Differentiable.Linearize(y, u, nil)
	if f.output != nil {
		f.output(y, u)
	}
	if f.stale && reuse != nil {
		return reuse, err
	}
	return faultyLinearization{f, f.latest}, err
}

func (l faultyLinearization) at() rto.Linearization {
	if l.calls++; l.shared {
		return l.latest
	}
	return l.own
}

func (l faultyLinearization) Apply(dy, du []float64) error {
	du = slices.Clone(du)
	du[l.parameter] *= 1 + l.apply
	return l.at().Apply(dy, du)
}

func (l faultyLinearization) ApplyAdjoint(du, dy []float64) error {
	err := l.at().ApplyAdjoint(du, dy)
	du[l.parameter] *= 1 + l.adjoint
	return err
}

func (l faultyLinearization) Jacobian(dst *mat.Dense) error {
	m, _ := dst.Dims()
	for i := range m {
		unit, row := make([]float64, m), dst.RawRowView(i)
		unit[i] = 1
		if err := l.at().ApplyAdjoint(row, unit); err != nil {
			return err
		}
		row[l.parameter] *= 1 + l.jacobian
	}
	return nil
}

type valuesOnly struct{ rto.Model }

// A subject is a sound model with a prior, and a point to check it at.
type subject struct {
	model rto.Differentiable
	prior rto.Prior
	u     []float64
}

// regression has the parameters b0, b1, …, and a prior of mean zero.
func regression(text string, u, sd []float64) subject {
	var names []string
	for j := range u {
		names = append(names, fmt.Sprint("b", j))
	}
	x := []formula.Column{{Name: "x", Values: floats.Span(make([]float64, 7), 0.5, 3)}}
	model := must(formula.New(must(formula.Parse(text)), names, x, 7))
	return subject{model, must(prior.Independent(make([]float64, len(u)), sd)), u}
}

func of(x ...float64) []float64 { return x }

func subjects() map[string]subject {
	const saturation = "b0*(1 - exp(-b1*x*100))"
	correlated := regression(saturation, of(240, 5e-3), of(1, 1))
	correlated.prior = must(prior.Correlated(of(200, 1e-2), mat.NewSymDense(2, of(1e4, 0.999, 0.999, 1e-4))))
	var terms []string
	var sizes, scales []float64
	for j := range 40 {
		scale := math.Pow10(j%9 - 4)
		terms = append(terms, fmt.Sprintf("%g*sin(b%d/%g*x + %[2]d)", math.Pow10(-j%5), j, scale))
		sizes, scales = append(sizes, 0.7*scale), append(scales, scale)
	}
	return map[string]subject{
		"linear":         regression("b0 + b1*x", of(1, -2), of(1, 1)),
		"linear at zero": regression("b0 + b1*x", of(0, 0), of(1, 1)),
		"saturation":     regression(saturation, of(240, 5e-3), of(100, 1e-2)),
		"wide":           regression(saturation, of(240, 5e-3), of(1e5, 10)),
		"very wide":      regression(saturation, of(240, 5e-3), of(1e10, 1e10)),
		"wide at zero":   regression("b0 + sin(b0*x) + exp(b1*x)", of(0, 0), of(1e10, 1e10)),
		"nearly zero":    regression("b0*x + (x - 0.5)*exp(b0 + b1)", of(1e-17, -1e-13), of(1, 1)),
		"badly scaled":   regression("1e-9*b0*x + 1e-5*sin(1e12*b1*x)", of(3e9, 2e-12), of(1e9, 1e-12)),
		"large offset":   regression("1e6 + b0*x^b1", of(1, 2), of(1, 1)),
		"near an edge":   regression("sqrt(b0 - 1) + log(b1*x)", of(1+1e-5, 1e-9), of(1, 1)),
		"correlated":     correlated,
		"many scales":    regression(strings.Join(terms, "+"), sizes, scales),
		"elliptic":       {must(elliptic.New(641, elliptic.PaperSensors())), must(elliptic.NewPrior(641)), make([]float64, 641)},
	}
}

func (s subject) problem(model rto.Model, sigma float64) *rto.Problem {
	_, m := model.Dims()
	noise := must(rto.IndependentNoise(slices.Repeat(of(sigma), m)))
	return must(rto.NewProblem(model, s.prior, noise, slices.Repeat(of(1), m)))
}

// outcome has a letter for each check: passed, FAILED or skipped.
func (s subject) outcome(t *testing.T, model rto.Model, sigma float64, seed uint64) (letters string, checks []Check) {
	t.Helper()
	p := s.problem(model, sigma)
	checks = must(Model(t.Context(), p, p.Whiten(s.u), seed))
	for _, c := range checks {
		switch {
		case c.Passed:
			letters += "p"
		case c.Skipped:
			letters += "s"
		default:
			letters += "F"
			if c.Remedy == "" {
				t.Errorf("no remedy in %+v", c)
			}
		}
	}
	return letters, checks
}

func (s subject) expect(t *testing.T, model rto.Model, sigma float64, seed uint64, want string) []Check {
	t.Helper()
	got, checks := s.outcome(t, model, sigma, seed)
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("%T, σ = %g, seed %d: %s, want %s: %s: %s", model, sigma, seed, got, want, checks[i].Name, checks[i].Found)
		}
	}
	return checks
}

func TestSoundModelsPass(t *testing.T) {
	for name, s := range subjects() {
		t.Run(name, func(t *testing.T) {
			for seed, sigma := range of(1e-12, 1e-6, 1, 1e3) {
				s.expect(t, s.model, sigma, uint64(seed), "pppppp")
			}
		})
	}
}

func TestDifferencedModelsRaiseNoAlarm(t *testing.T) {
	all := subjects()
	for _, name := range []string{"linear", "linear at zero", "saturation", "wide", "nearly zero", "badly scaled", "large offset", "correlated", "many scales", "elliptic"} {
		t.Run(name, func(t *testing.T) {
			for seed, sigma := range of(1e-12, 1) {
				all[name].expect(t, valuesOnly{all[name].model}, sigma, uint64(seed), "pppppp")
			}
		})
	}
}

func TestOnePercentInOneParameterIsCaught(t *testing.T) {
	for name, s := range subjects() {
		t.Run(name, func(t *testing.T) {
			n := len(s.u)
			for seed, j := range []int{n / 4, n / 3, n / 2, n - 1} {
				for want, f := range map[string]faults{
					"pppFpp": {apply: 0.01, adjoint: 0.01, jacobian: 0.01},
					"pppFFF": {apply: -0.01},
					"ppppFp": {adjoint: 0.01},
					"pppppF": {jacobian: 0.01},
				} {
					f.parameter = j
					s.expect(t, &faulty{Differentiable: s.model, faults: f}, 1e-4, uint64(seed), want)
				}
			}
		})
	}
}

func TestOtherFaults(t *testing.T) {
	s, count, last := subjects()["saturation"], 0.0, 0.0
	for name, c := range map[string]struct {
		faults
		want, found string
	}{
		"NaN":            {faults{output: func(y, _ []float64) { y[2] = math.NaN() }}, "Fsssss", "NaN"},
		"NaN derivative": {faults{adjoint: math.NaN()}, "pFssss", "NaN"},
		"NaN Jacobian":   {faults{jacobian: math.NaN()}, "pppppF", "NaN"},
		"no derivative":  {faults{parameter: 1, apply: -1, adjoint: -1, jacobian: -1}, "pppFpp", "slope 1.00, not 2, in parameter 2"},
		"random":         {faults{output: func(y, _ []float64) { count++; y[0] += 1e-13 * count }}, "ppFppp", "evaluated again"},
		"warm start": {faults{output: func(y, u []float64) {
			if last != 0 {
				y[0] += 1e-9 * (u[0] - last)
			}
			last = u[0]
		}}, "ppFppp", "after another point"},
		"shared storage": {faults{shared: true}, "ppFppp", "while another point"},
		"stale storage":  {faults{stale: true}, "ppFppp", "derivative changes"},
	} {
		t.Run(name, func(t *testing.T) {
			checks := s.expect(t, &faulty{Differentiable: s.model, faults: c.faults}, 1, 1, c.want)
			if got := checks[strings.Index(c.want, "F")].Found; !strings.Contains(got, c.found) {
				t.Errorf("found %q, want %q", got, c.found)
			}
		})
	}
}

func TestHardPoints(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"b0^2*x + b1", "pppppp"},
		{"b0*b1", "pppppp"},
		{"x + b1", "pppppp"},
		{"b0^3*x + b1", "pppppp"},
		{"max(b0, 0)*x + b1", "pppppp"},
		{"b0^1.5 + b1", "pppspp"},
	} {
		t.Run(c.text, func(t *testing.T) {
			s := regression(c.text, of(0, 0), of(1, 1))
			s.expect(t, s.model, 1, 1, c.want)
		})
	}
}

func TestSinglePrecisionOutput(t *testing.T) {
	s := subjects()["saturation"]
	f := faults{output: func(y, _ []float64) {
		for i := range y {
			y[i] = float64(float32(y[i]))
		}
	}}
	s.expect(t, &faulty{Differentiable: s.model, faults: f}, 1, 1, "pppppp")
	f.apply, f.adjoint, f.jacobian = 0.01, 0.01, 0.01
	s.expect(t, &faulty{Differentiable: s.model, faults: f}, 1, 1, "pppFpp")
}

func TestReportedSlope(t *testing.T) {
	for name, want := range map[string]string{"saturation": "slope 2.00", "elliptic": "slope 2.00", "linear": "no second-order"} {
		s := subjects()[name]
		if _, checks := s.outcome(t, s.model, 1, 1); !strings.HasPrefix(checks[3].Found, want) {
			t.Errorf("%s: found %q, want %q", name, checks[3].Found, want)
		}
	}
}

func TestLargeModelsTakeFewCalls(t *testing.T) {
	const n = 10241
	s := subject{must(elliptic.New(n, floats.Span(make([]float64, 100), 0.05, 0.95))), must(elliptic.NewPrior(n)), make([]float64, n)}
	for want, fault := range map[string]float64{"ppppps": 0, "pppFps": 0.01} {
		model := &faulty{Differentiable: s.model, faults: faults{parameter: n / 3, apply: fault, adjoint: fault}}
		if s.expect(t, model, 1e-7, 1, want); model.calls >= 100 {
			t.Errorf("%d calls", model.calls)
		}
		t.Logf("%s in %d calls", want, model.calls)
	}
}

type crashing struct{ rto.Model }

func (crashing) Evaluate(_, _ []float64) error { return errors.ErrUnsupported }

func TestErrorsAreNotVerdicts(t *testing.T) {
	s := subjects()["linear"]
	if _, err := Model(t.Context(), s.problem(crashing{s.model}, 1), s.u, 1); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a model's error gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Model(ctx, s.problem(s.model, 1), s.u, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gives %v", err)
	}
	if _, err := Model(t.Context(), s.problem(s.model, 1), nil, 1); err == nil {
		t.Error("a point of the wrong size is accepted")
	}
}
