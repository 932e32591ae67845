package rto

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A modeStep is a change in v and the change in G that ∇G predicts for it.
type modeStep struct {
	dv, dg  []float64
	damping float64
}

func newModeStep(n, m int) modeStep { return modeStep{dv: make([]float64, n), dg: make([]float64, m)} }

// distance is the step's length in posterior standard deviations.
func (s *modeStep) distance() float64 { return math.Hypot(linalg.Norm(s.dv), linalg.Norm(s.dg)) }

// A linearModel solves the least-squares problems of the MAP search.
type linearModel interface {
	// reset forgets the path of an earlier search.
	reset()
	// update takes J = ∇G at v, which e has just evaluated.
	update(e *Evaluator, v []float64) error
	// solve minimizes ‖v + dv‖² + ‖g + J·dv‖² + damping·length(dv)².
	solve(step *modeStep, v, g []float64, damping float64) error
	length(dv []float64) float64
	// logDet returns ½·log det(I + JᵀJ), or NaN if that is not at hand.
	logDet() float64
}

func newLinearModel(p *Problem, matrixFree bool) linearModel {
	n, m := p.Dims()
	switch {
	case matrixFree:
		return &krylovModel{at: p.NewEvaluator()}
	case n > m:
		return newWideModel(n, m)
	default:
		return newTallModel(n, m)
	}
}

// confine returns the Levenberg-Marquardt step whose length is a little under
// the radius, by bisecting the logarithm of the damping.
func (d *descent) confine() (*modeStep, error) {
	const (
		decades    = 40  // dampings lie within 10^±40, as squared singular values do
		bisections = 16  // enough to fix the damping, and so the length, to 0.3%
		nearEnough = 0.7 // of the radius
	)
	if d.linear.length(d.full.dv) <= d.radius {
		return &d.full, nil
	}
	low, high := -float64(decades), float64(decades)
	for range bisections {
		middle := (low + high) / 2
		if err := d.linear.solve(&d.damped, d.v, d.g, math.Exp(math.Ln10*middle)); err != nil {
			return nil, err
		}
		switch length := d.linear.length(d.damped.dv); {
		case length > d.radius:
			low = middle
		case length < nearEnough*d.radius:
			high = middle
		default:
			return &d.damped, nil
		}
	}
	return &d.damped, nil
}

// try stores the best point that the step leads to in d.best. It returns the
// cost there, and whether that point was the last to be evaluated.
//
// With little noise the posterior lies along a curved valley, which a straight
// step leaves at a cost of order 1/σ². So, until the cost is good enough,
// corrections with the same ∇G pull G back to its predicted value. A first
// correction nearly as long as the step shows that the step has left the
// region where ∇G means anything, and the step is refused whatever its cost.
func (d *descent) try(step *modeStep, goodEnough float64) (least float64, last bool, err error) {
	const (
		maxCorrections = 12   // each gains about a digit, and σ is rarely under 1e-12 of F
		longestPull    = 0.75 // Transtrum and Sethna's bound on geodesic acceleration
	)
	vec.Axpby(d.trial, 1, d.v, 1, step.dv)
	clear(d.correction)
	least, d.current = math.Inf(1), false
	for corrections := range maxCorrections {
		if err := d.e.Evaluate(d.trial); errors.Is(err, ErrUndefined) {
			return least, false, nil
		} else if err != nil {
			return 0, false, err
		}
		reached := cost(d.trial, d.e.G)
		if !(reached < least) {
			return least, false, nil
		}
		for i, g := range d.e.G {
			d.miss[i] = g - d.g[i] - step.dg[i]
		}
		if err := d.linear.solve(&d.pull, d.correction, d.miss, step.damping); err != nil {
			return 0, false, err
		}
		if corrections == 0 && !(d.linear.length(d.pull.dv) <= longestPull*d.linear.length(step.dv)) {
			return least, false, nil
		}
		copy(d.best, d.trial)
		least = reached
		if least <= goodEnough {
			break
		}
		vec.Axpy(d.trial, 1, d.pull.dv)
		vec.Axpy(d.correction, 1, d.pull.dv)
	}
	return least, true, nil
}
