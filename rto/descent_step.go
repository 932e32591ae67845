package rto

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// The trust region follows the usual rule, in terms of a step's gain: the fall in
// cost over the fall that ∇G predicts. With these values, and those of confine
// and try, the search meets NIST's certified regressions from both their starts.
const (
	leastGain    = 1e-4 // a step with less is refused
	poorGain     = 0.25 // below it the region shrinks
	goodGain     = 0.7  // above it the region grows
	regionFactor = 3
)

// advance shrinks the trust region until a step in it lowers the cost.
func (d *descent) advance() (moved bool, err error) {
	const (
		rounding = 1e-15 // a few ulps of the cost
		goodStep = 0.75  // a gain above goodGain, which corrections need not improve
	)
	now := cost(d.v, d.g)
	for {
		step, err := d.confine()
		if err != nil {
			return false, err
		}
		predicted := -vec.Dot(d.v, step.dv) - vec.Dot(d.g, step.dg) - cost(step.dv, step.dg)
		length := d.linear.length(step.dv)
		if !(predicted > rounding*now) || length > 2*d.radius {
			return false, nil
		}
		reached, last, err := d.try(step, now-goodStep*predicted)
		if err != nil {
			return false, err
		}
		switch gain := (now - reached) / predicted; {
		case gain < poorGain:
			d.radius = length / regionFactor
		case gain > goodGain:
			d.radius = max(d.radius, regionFactor*length)
		}
		if now-reached > leastGain*predicted {
			d.previous, d.v, d.best = d.v, d.best, d.previous
			d.lastLength, d.current = length, last
			return true, nil
		}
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
	d.linear.pose(d.v, d.g)
	low, high := -float64(decades), float64(decades)
	for range bisections {
		middle := (low + high) / 2
		if err := d.linear.solve(&d.damped, math.Exp(math.Ln10*middle)); err != nil {
			return nil, err
		}
		if length := d.linear.length(d.damped.dv); length > d.radius {
			low = middle
		} else if length < nearEnough*d.radius {
			high = middle
		} else {
			break
		}
	}
	d.linear.predict(&d.damped)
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
		maxCorrections = 12   // they converge linearly, so a shorter step is cheaper than more
		longestPull    = 0.75 // of the step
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
		vec.Axpby(d.miss, 1, d.e.G, -1, d.g)
		vec.Axpy(d.miss, -1, step.dg)
		d.linear.pose(d.correction, d.miss)
		if err := d.linear.solve(&d.pull, step.damping); err != nil {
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
