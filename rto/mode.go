package rto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// ModeOptions steers [FindMode]. The zero value is a good choice.
type ModeOptions struct {
	Start         []float64 // the parameters u to start from; nil for the prior mean
	Tolerance     float64   // on [Mode.Distance]; zero for 1e-6
	MaxIterations int       // zero for 500
	// MatrixFree takes the steps by conjugate gradients, so that the m×n
	// Jacobian is never stored.
	MatrixFree bool
}

// roundingDistance is the Distance below which a search that can no longer
// lower the cost has met rounding, not an obstacle.
const roundingDistance = 1e-3

// FindMode minimizes ½‖v‖² + ½‖G(v)‖² by Gauss-Newton steps in a trust region.
// A search that does not converge returns its best point, with the reason in
// Status: RTO is valid from any reference point, though less efficient.
func FindMode(ctx context.Context, p *Problem, options ModeOptions) (*Mode, error) {
	p = p.WithContext(ctx)
	n, m := p.Dims()
	s := &modeSearch{e: p.NewEvaluator(), v: make([]float64, n), g: make([]float64, m), radius: math.Inf(1)}
	if options.Start != nil {
		if len(options.Start) != n {
			return nil, fmt.Errorf("the start has %d values but the model has %d parameters", len(options.Start), n)
		}
		s.v = p.Whiten(options.Start)
	}
	s.linear = newLinearModel(p, options.MatrixFree)
	mode := &Mode{Status: IterationLimit}
	for ; ; mode.Iterations++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step, err := s.linearize()
		if s.retreat(err) {
			step, err = s.linearize()
		}
		if err != nil {
			return nil, fmt.Errorf("MAP search, iteration %d: %w", mode.Iterations, err)
		}
		mode.Distance = step.distance()
		if mode.Distance <= cmp.Or(options.Tolerance, 1e-6) {
			mode.Status = Converged
			break
		}
		if mode.Iterations == cmp.Or(options.MaxIterations, 500) {
			break
		}
		moved, err := s.advance(ctx, step)
		if err != nil {
			return nil, err
		}
		if !moved {
			if mode.Status = Stalled; mode.Distance <= roundingDistance {
				mode.Status = Converged
			}
			break
		}
	}
	if err := s.e.Evaluate(s.v); err != nil {
		return nil, err
	}
	mode.V, mode.U, mode.F, mode.G, mode.Counts = s.v, s.e.U, s.e.F, s.e.G, s.e.Counts
	return mode, nil
}

type modeSearch struct {
	e      *Evaluator // tries points
	linear linearModel
	v, g   []float64 // the best point so far, and G there
	radius float64

	previous   []float64 // where the last step began; nil before the first
	lastLength float64
}

// A modeStep is a change in v and the change in G that ∇G predicts for it.
type modeStep struct {
	dv, dg  []float64
	damping float64
}

// distance is the step's length under the Gauss-Newton Hessian I + ∇Gᵀ∇G.
func (s modeStep) distance() float64 { return math.Hypot(linalg.Norm(s.dv), linalg.Norm(s.dg)) }

func cost(v, g []float64) float64 { return (vec.Dot(v, v) + vec.Dot(g, g)) / 2 }

// linearize takes ∇G at the best point and returns the undamped step.
func (s *modeSearch) linearize() (modeStep, error) {
	if err := s.e.Evaluate(s.v); err != nil {
		return modeStep{}, err
	}
	copy(s.g, s.e.G)
	if err := s.linear.update(s.e, s.v); err != nil {
		return modeStep{}, err
	}
	return s.linear.solve(s.v, s.g, 0)
}

// retreat takes back the last step, and shrinks the trust region, if err says
// that no further step can be found from where it ended.
func (s *modeSearch) retreat(err error) bool {
	if s.previous == nil || !errors.Is(err, errPlateau) && !errors.Is(err, ErrUndefined) {
		return false
	}
	s.v, s.radius = s.previous, s.lastLength/3
	return true
}

// advance shrinks the trust region until a step in it lowers the cost.
func (s *modeSearch) advance(ctx context.Context, full modeStep) (moved bool, err error) {
	now := cost(s.v, s.g)
	for {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		step, err := s.confine(full)
		if err != nil {
			return false, err
		}
		predicted := -vec.Dot(s.v, step.dv) - vec.Dot(s.g, step.dg) - cost(step.dv, step.dg)
		length := s.linear.length(step.dv)
		if !(predicted > 1e-15*now) || length > 2*s.radius {
			return false, nil
		}
		v, reached, err := s.try(step, now-0.75*predicted)
		if err != nil {
			return false, err
		}
		switch gain := (now - reached) / predicted; {
		case gain < 0.25:
			s.radius = length / 3
		case gain > 0.7:
			s.radius = max(s.radius, 3*length)
		}
		if now-reached > 1e-4*predicted {
			s.previous, s.v, s.lastLength = s.v, v, length
			return true, nil
		}
	}
}

// confine returns the Levenberg-Marquardt step whose length is a little under
// the radius, by bisecting the logarithm of the damping.
func (s *modeSearch) confine(step modeStep) (modeStep, error) {
	if s.linear.length(step.dv) <= s.radius {
		return step, nil
	}
	low, high := -40.0, 40.0
	for range 16 {
		middle := (low + high) / 2
		var err error
		if step, err = s.linear.solve(s.v, s.g, math.Pow(10, middle)); err != nil {
			return step, err
		}
		switch length := s.linear.length(step.dv); {
		case length > s.radius:
			low = middle
		case length < 0.7*s.radius:
			high = middle
		default:
			return step, nil
		}
	}
	return step, nil
}

// try returns the best point that the step leads to, and its cost.
//
// With little noise the posterior lies along a curved valley, which a straight
// step leaves at a cost of order 1/σ². So, until the cost is good enough,
// corrections with the same ∇G pull G back to its predicted value. A first
// correction nearly as long as the step shows that the step has left the
// region where ∇G means anything, and the step is refused whatever its cost.
func (s *modeSearch) try(step modeStep, goodEnough float64) (best []float64, least float64, err error) {
	const maxCorrections = 12
	v, correction, miss := slices.Clone(s.v), make([]float64, len(s.v)), make([]float64, len(s.g))
	vec.Axpy(v, 1, step.dv)
	least = math.Inf(1)
	for corrections := range maxCorrections {
		if err := s.e.Evaluate(v); errors.Is(err, ErrUndefined) {
			break
		} else if err != nil {
			return nil, 0, err
		}
		reached := cost(v, s.e.G)
		if !(reached < least) {
			break
		}
		for i, g := range s.e.G {
			miss[i] = g - s.g[i] - step.dg[i]
		}
		pull, err := s.linear.solve(correction, miss, step.damping)
		if err != nil {
			return nil, 0, err
		}
		if corrections == 0 && !(s.linear.length(pull.dv) <= 0.75*s.linear.length(step.dv)) {
			break
		}
		if best, least = slices.Clone(v), reached; least <= goodEnough {
			break
		}
		vec.Axpy(v, 1, pull.dv)
		vec.Axpy(correction, 1, pull.dv)
	}
	return best, least, nil
}
