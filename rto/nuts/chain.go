package nuts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// The values that zeros in [Options] stand for. The first two are Stan's. Its
// acceptance of 0.8 gives divergences on the Poisson benchmark, where 0.9 gives
// next to none, at the same cost for an effective draw.
const (
	DefaultWarmup     = 1000
	DefaultMaxDepth   = 10
	DefaultAcceptance = 0.9
)

// DepthLimit is the largest MaxDepth. It allows a million gradients a draw.
const DepthLimit = 20

// Options steers a [Chain]. The zero value is a good choice.
type Options struct {
	Seed uint64
	// Warmup is the number of first steps that adapt the chain. They are not
	// draws of the posterior.
	Warmup int
	// MaxDepth limits a trajectory to 2^MaxDepth − 1 steps.
	MaxDepth int
	// Acceptance is the mean acceptance statistic that warm-up aims at. A higher
	// one gives shorter steps, and fewer divergences.
	Acceptance float64
}

func (o Options) complete() (Options, error) {
	o.Warmup = cmp.Or(o.Warmup, DefaultWarmup)
	o.MaxDepth = cmp.Or(o.MaxDepth, DefaultMaxDepth)
	o.Acceptance = cmp.Or(o.Acceptance, DefaultAcceptance)
	switch {
	case o.Warmup < 0:
		return o, fmt.Errorf("the NUTS warm-up has %d steps; it needs at least 1", o.Warmup)
	case o.MaxDepth < 0 || o.MaxDepth > DepthLimit:
		return o, fmt.Errorf("the NUTS depth is %d; it must be from 1 to %d", o.MaxDepth, DepthLimit)
	case !(o.Acceptance > 0 && o.Acceptance < 1):
		return o, fmt.Errorf("the NUTS acceptance is %v; it must be above 0 and below 1", o.Acceptance)
	}
	return o, nil
}

// A Transition describes one step of a chain.
type Transition struct {
	Warmup    bool // the step adapted the chain, and is not a draw
	Moved     bool
	Gradients int // calls of the target
	Depth     int // doublings of the trajectory
	StepSize  float64
	// Acceptance is the mean, over the trajectory's new points, of the probability
	// with which Metropolis's rule would accept each.
	Acceptance float64

	// Divergent means that the integration became unstable. The chain may then
	// miss a region where the posterior is too sharply curved for its step size.
	Divergent bool
	// Undefined means that the trajectory ended at a point of zero density.
	Undefined bool
	// Saturated means that MaxDepth ended the trajectory before it turned. That
	// slows the chain, but does not bias it.
	Saturated bool
}

// A Chain is a NUTS chain, for one goroutine.
type Chain struct {
	options Options
	path    trajectory

	steps  int
	at     point
	tuner  tuner
	window window
}

// NewChain returns a chain that starts at the centre of an approximation of the
// target, with its covariance as the first metric. The approximation may be
// rough, and needs no directions. NewChain does not call the target.
func NewChain(target Target, start rto.Laplace, options Options) (*Chain, error) {
	n := target.Dim()
	options, err := options.complete()
	if err := cmp.Or(err, checkLaplace(start, n)); err != nil {
		return nil, err
	}
	in := integrator{target: target, centre: slices.Clone(start.Centre), metric: newMetric(start), work: make([]float64, n)}
	c := &Chain{
		options: options, path: newTrajectory(in, options.MaxDepth),
		at: newPoint(n), tuner: tuner{size: maxStepSize}, window: newWindow(n),
	}
	copy(c.at.v, start.Centre)
	return c, nil
}

func checkLaplace(l rto.Laplace, n int) error {
	if n < 1 {
		return errors.New("the NUTS target has no parameters")
	}
	if err := cmp.Or(length.Check("Centre", l.Centre, n), length.Check("Precisions", l.Precisions, len(l.Directions))); err != nil {
		return err
	}
	if !vec.Finite(l.Centre) {
		return errors.New("the NUTS chain's start holds a value that is not finite")
	}
	for i, direction := range l.Directions {
		if err := length.Check("a direction", direction, n); err != nil {
			return err
		}
		// A basis from an SVD is orthonormal to about n times the rounding error.
		if !(math.Abs(vec.Dot(direction, direction)-1) < 1e-6) {
			return fmt.Errorf("direction %d of the NUTS metric is not a unit vector", i+1)
		}
		if precision := l.Precisions[i]; !(precision > 0 && finite(precision)) {
			return fmt.Errorf("precision %d of the NUTS metric is %v; it must be positive and finite", i+1, precision)
		}
	}
	return nil
}

// Steps returns the number of steps taken, those of warm-up included.
func (c *Chain) Steps() int { return c.steps }

// Position returns the whitened parameters where the chain stands. The caller
// must not change them, and the next step may.
func (c *Chain) Position() []float64 { return c.at.v }

// LogDensity returns −½‖v‖² less the target's potential, after the last step.
func (c *Chain) LogDensity() float64 { return -c.at.potential }

// Step takes the next step. Its random numbers depend only on the seed and on
// [Chain.Steps]. After an error the chain is as it was, and can go on. Only a step
// that ends a window of warm-up allocates.
func (c *Chain) Step(ctx context.Context) (Transition, error) {
	t, err := c.move(ctx)
	if err != nil {
		return Transition{}, fmt.Errorf("NUTS step %d: %w", c.steps, err)
	}
	c.at, c.path.chosen = c.path.chosen, c.at
	c.steps++
	if t.Warmup {
		c.adapt(t)
	}
	return t, nil
}

// move runs a trajectory, and changes nothing that [Chain.State] returns.
func (c *Chain) move(ctx context.Context) (t Transition, err error) {
	path, from, size := &c.path, &c.at, c.tuner.size
	warmup := c.steps < c.options.Warmup
	path.gradients = 0
	path.stream = random.New(c.options.Seed, "nuts", uint64(c.steps))
	if c.steps == 0 {
		from = &path.candidate
		if err := path.findStart(ctx, from); err != nil {
			return t, err
		}
	}
	if warmup && c.tuner.updates == 0 {
		path.stream.Normals(path.momentum)
		if size, err = path.searchStepSize(ctx, from, size, c.options.Acceptance); err != nil {
			return t, err
		}
	}
	path.stream.Normals(path.momentum)
	t, err = path.run(ctx, from, size)
	t.Warmup, t.Gradients = warmup, path.gradients
	return t, err
}

// findStart evaluates the centre. A mode may lie on a kink or a wall, where there
// is no gradient, so it goes on to random points ever closer to the centre.
func (t *trajectory) findStart(ctx context.Context, z *point) error {
	const tries = 40 // down to 1e-12 standard deviations
	clear(z.x)
	for try := range tries {
		if err := t.evaluate(ctx, z); err != nil || z.defined() {
			return err
		}
		t.stream.Normals(z.x)
		vec.Axpby(z.x, math.Ldexp(1, -try), z.x, 0, z.x)
	}
	return fmt.Errorf("at the chain's start, and at %d points near it: %w", tries-1, rto.ErrUndefined)
}
