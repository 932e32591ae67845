package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

const (
	// identityTolerance leaves room for a model's iterative solvers.
	identityTolerance = 1e-6
	// A Jacobian may cost min(n, m) products, and is checked up to this many.
	jacobianProducts = 64
)

// sameInput evaluates at u again: at once, after another point, and in new
// storage. Equal runs give equal results only if every bit comes back.
func (x *examination) sameInput() (Check, error) {
	p, d := x.probes[0], x.directions[0]
	gradient, slope := make([]float64, x.n), make([]float64, x.m)
	// Either product may make a model form its Jacobian, and round the other
	// differently from then on. So the adjoint is taken again.
	differentiate := func(e *rto.Evaluator) error {
		err := e.ApplyAdjoint(gradient, p.w)
		if err == nil {
			err = e.Apply(slope, d.dv)
		}
		if err == nil {
			err = e.ApplyAdjoint(gradient, p.w)
		}
		return err
	}
	if err := differentiate(x.centre); err != nil {
		return Check{}, err
	}
	firstGradient, firstSlope := slices.Clone(gradient), slices.Clone(slope)
	// The other point differs in every parameter.
	elsewhere := make([]float64, x.n)
	for _, d := range x.directions {
		floats.AddScaled(elsewhere, x.reach(d.du), d.du)
	}
	e := x.problem.NewEvaluator()
	for _, trial := range []struct {
		when string
		run  func() error
	}{
		{"when evaluated again", func() error { return x.evaluate(e, 0, nil) }},
		{"while another point is in use", func() error {
			return ignoreUndefined(x.visit(x.problem.NewEvaluator(), elsewhere, differentiate))
		}},
		{"after another point in the same storage", func() error {
			e = x.problem.NewEvaluator()
			if err := ignoreUndefined(x.visit(e, elsewhere, differentiate)); err != nil {
				return err
			}
			return x.evaluate(e, 0, nil)
		}},
	} {
		if err := trial.run(); err != nil {
			return Check{}, err
		}
		if err := differentiate(e); err != nil {
			return Check{}, err
		}
		what, change := "output", disagreement(e.F, x.centre.F)
		if change == 0 {
			what, change = "derivative", max(disagreement(gradient, firstGradient), disagreement(slope, firstSlope))
		}
		if change != 0 {
			return Check{
				Found:  fmt.Sprintf("the %s changes by %.1e of its size %s", what, change, trial.when),
				Remedy: "Make the model a function of its input alone: fix its random seeds, keep no state such as a warm start between calls, give each linearization its own storage, and sum in a fixed order.",
			}, nil
		}
	}
	return Check{Passed: true, Found: "equal to the last bit when repeated, beside another point, and in reused storage"}, nil
}

// visit takes e a short way along du, and differentiates there.
func (x *examination) visit(e *rto.Evaluator, du []float64, differentiate func(*rto.Evaluator) error) error {
	if err := x.evaluate(e, firstStep, du); err != nil {
		return err
	}
	return differentiate(e)
}

func ignoreUndefined(err error) error {
	if errors.Is(err, rto.ErrUndefined) {
		return nil
	}
	return err
}

// worst keeps the largest of some errors, and where it was.
type worst struct {
	size  float64
	where string
}

func (w *worst) note(size float64, where string) {
	if size > w.size || math.IsNaN(size) {
		w.size, w.where = size, where
	}
}

func (w worst) check(tolerance float64, remedy string) Check {
	if w.size <= tolerance {
		return Check{Passed: true, Found: fmt.Sprintf("relative error %.1e", w.size)}
	}
	return Check{Found: fmt.Sprintf("relative error %.1e in %s; at most %.0e passes", w.size, w.where, tolerance), Remedy: remedy}
}

// cancellation returns a size for the sum xᵀ·y, against which its rounding
// error is well within the tolerance however much its terms cancel.
func cancellation(x, y []float64) (size float64) {
	for i := range x {
		size += math.Abs(x[i] * y[i])
	}
	return 1e-12 / identityTolerance * size
}

// adjoint compares wᵀ·(∇G·dv) with (∇Gᵀ·w)ᵀ·dv. The scale is ‖∇G·dv‖, the
// standard deviation of either side, which unlike the sides is never small by
// chance.
func (x *examination) adjoint() (Check, error) {
	var w worst
	for _, d := range x.directions {
		for _, p := range x.probes {
			left, right := floats.Dot(p.w, d.slope), floats.Dot(p.gradient, d.dv)
			w.note(ratio(math.Abs(left-right), max(norm(d.slope), math.Abs(right))+cancellation(p.gradient, d.dv)), d.name)
		}
	}
	return w.check(x.allow(identityTolerance), "The adjoint (UM-Bridge's Gradient) is not the transpose of the product (ApplyJacobian). If the Taylor slope passes, the fault is in the adjoint."), nil
}

// jacobian compares the whole Jacobian with the products, in new storage.
func (x *examination) jacobian() (Check, error) {
	if cost := min(x.n, x.m); cost > jacobianProducts {
		return Check{
			Skipped: true, Found: fmt.Sprintf("the %d×%d Jacobian may cost %d products", x.m, x.n, cost),
			Remedy: fmt.Sprintf("Check a version of the model with at most %d parameters or observations.", jacobianProducts),
		}, nil
	}
	e, jacobian := x.problem.NewEvaluator(), mat.NewDense(x.m, x.n, nil)
	if err := x.evaluate(e, 0, nil); err != nil {
		return Check{}, err
	}
	if err := e.Jacobian(jacobian); err != nil {
		return Check{}, err
	}
	var w worst
	product, sizes := make([]float64, x.m), make([]float64, x.m)
	for _, d := range x.directions {
		for i := range product {
			row := jacobian.RawRowView(i)
			product[i], sizes[i] = floats.Dot(row, d.dv), cancellation(row, d.dv)
		}
		w.note(ratio(distance(product, d.slope), max(norm(product), norm(d.slope))+norm(sizes)), d.name)
	}
	return w.check(x.allow(identityTolerance), "The whole Jacobian disagrees with the products. If the Taylor slope passes, the fault is in the Jacobian method, or in the adjoint from which it is built."), nil
}
