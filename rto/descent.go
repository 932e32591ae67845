package rto

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// roundingDistance is the Distance below which a search that can no longer
// lower the cost has met rounding, not an obstacle. Without a kink, that
// happens near √(ε·cost), which is under 1e-3 for any cost up to 1e9.
const roundingDistance = 1e-3

// A descent is the trust-region search of [FindMode]. It serves any number of
// starts in turn, and with n ≤ m its steps do not allocate.
type descent struct {
	options ModeOptions
	e       *Evaluator // tries points
	linear  linearModel

	v, g    []float64 // the best point so far, and G there
	current bool      // whether e was last evaluated at v
	full    modeStep  // the undamped step from v
	radius  float64

	previous   []float64 // where the last step began
	lastLength float64   // zero before the first step

	damped, pull                  modeStep
	trial, best, correction, miss []float64
}

func newDescent(p *Problem, options ModeOptions) *descent {
	n, m := p.Dims()
	return &descent{
		options: options.settled(p), e: p.NewEvaluator(), linear: newLinearModel(p, options.MatrixFree),
		v: make([]float64, n), g: make([]float64, m), previous: make([]float64, n),
		full: newModeStep(n, m), damped: newModeStep(n, m), pull: newModeStep(n, m),
		trial: make([]float64, n), best: make([]float64, n), correction: make([]float64, n), miss: make([]float64, m),
	}
}

// run descends from the whitened point start. If enough is not nil, it is asked
// after each linearization, and when it says yes run returns no mode.
func (d *descent) run(start []float64, enough func() bool) (*Mode, error) {
	copy(d.v, start)
	d.current, d.radius, d.lastLength, d.e.Counts = false, math.Inf(1), 0, Counts{}
	d.linear.reset()
	for iteration := 0; ; iteration++ {
		err := d.linearize()
		if d.retreat(err) {
			err = d.linearize()
		}
		if err != nil {
			return nil, fmt.Errorf("MAP search, iteration %d: %w", iteration, err)
		}
		switch {
		case enough != nil && enough():
			return nil, nil
		case d.full.distance() <= d.options.Tolerance:
			return d.finish(Converged, iteration)
		case iteration == d.options.MaxIterations:
			return d.finish(IterationLimit, iteration)
		}
		switch moved, err := d.advance(); {
		case err != nil:
			return nil, err
		case !moved && d.full.distance() <= roundingDistance:
			if err := d.polish(); err != nil {
				return nil, err
			}
			return d.finish(Converged, iteration)
		case !moved:
			return d.finish(Stalled, iteration)
		}
	}
}

// polish takes whole steps where the cost is too flat to judge them, for as long
// as they bring the mode closer.
func (d *descent) polish() error {
	const maxSteps = 10 // enough to gain three digits at the rate ½
	for range maxSteps {
		before := d.full.distance()
		if before <= d.options.Tolerance {
			break
		}
		copy(d.previous, d.v)
		vec.Axpy(d.v, 1, d.full.dv)
		d.current = false
		err := d.linearize()
		if err != nil && !isDeadEnd(err) {
			return err
		}
		if err != nil || !(d.full.distance() < before) {
			copy(d.v, d.previous)
			d.current = false
			return d.linearize()
		}
	}
	return nil
}

func (d *descent) finish(status Status, iterations int) (*Mode, error) {
	if err := d.evaluate(); err != nil {
		return nil, err
	}
	return &Mode{
		V: slices.Clone(d.v), U: slices.Clone(d.e.U), F: slices.Clone(d.e.F), G: slices.Clone(d.e.G),
		Distance: d.full.distance(), Status: status, Iterations: iterations, Counts: d.e.Counts,
	}, nil
}

// evaluate brings the evaluator to the best point.
func (d *descent) evaluate() error {
	if d.current {
		return nil
	}
	err := d.e.Evaluate(d.v)
	d.current = err == nil
	return err
}

// linearize takes ∇G at the best point, and the undamped step from there.
func (d *descent) linearize() error {
	if err := d.evaluate(); err != nil {
		return err
	}
	copy(d.g, d.e.G)
	if err := d.linear.update(d.e, d.v); err != nil {
		return err
	}
	d.linear.pose(d.v, d.g)
	if err := d.linear.solve(&d.full, 0); err != nil {
		return err
	}
	d.linear.predict(&d.full)
	return nil
}

// retreat takes back the last step, and shrinks the trust region, if err says
// that no further step can be found from where it ended.
func (d *descent) retreat(err error) bool {
	if d.lastLength == 0 || !isDeadEnd(err) {
		return false
	}
	copy(d.v, d.previous)
	d.current, d.radius = false, d.lastLength/regionFactor
	return true
}

func isDeadEnd(err error) bool {
	return err != nil && (errors.Is(err, errPlateau) || errors.Is(err, ErrUndefined))
}
