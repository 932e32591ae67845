package nuts

import (
	"context"
	"math"
)

const (
	// maxStepSize bounds the step where the posterior is so nearly Gaussian that
	// any step is accepted. Between π/3 and π/2, a trajectory turns after three
	// steps; at π/2 its four points close a circle.
	maxStepSize = 1.2
	// minStepSize is the rounding error of a coordinate of size 1.
	minStepSize = 0x1p-52
)

// searchStepSize halves or doubles a step size until the acceptance probability
// of one step from start crosses the goal, and returns the last size above it.
func (t *trajectory) searchStepSize(ctx context.Context, start *point, size, goal float64) (float64, error) {
	for halved, doubled := false, false; ; {
		t.head.launch(start, t.momentum)
		energy := t.head.energy()
		if err := t.advance(ctx, &t.head, newStride(size)); err != nil {
			return 0, err
		}
		accepted := energy-t.head.energy() > math.Log(goal)
		switch {
		case accepted && (halved || size >= maxStepSize), !accepted && size <= minStepSize:
			return size, nil
		case accepted:
			size, doubled = min(2*size, maxStepSize), true
		case doubled:
			return size / 2, nil
		default:
			size, halved = size/2, true
		}
	}
}

// A tuner steers the step size toward an acceptance statistic, by the
// Robbins-Monro iteration on its logarithm. Dual averaging, the usual choice,
// swings so widely in a short window that its mean is too short a step.
type tuner struct {
	size    float64
	updates float64 // since the metric last changed
	// logMean is the mean of log size, in which update k has the weight k.
	logMean float64
}

// update takes the acceptance statistic of a step of the given size.
func (t *tuner) update(size, acceptance, goal float64) {
	// 1 − acceptance grows as size², so Newton's step in log size is this. A single
	// rejection, which says little, may not shorten the step more than e-fold.
	newton := (acceptance - goal) / (2 * (1 - goal))
	// The best gain would be 1/k. A slower decay forgets a bad start.
	t.updates++
	change := max(newton/math.Pow(t.updates+4, 0.75), -1)
	t.size = min(max(size*math.Exp(change), minStepSize), maxStepSize)
	t.logMean += (math.Log(t.size) - t.logMean) * 2 / (t.updates + 1)
}

// settle ends the iteration at its mean.
func (t *tuner) settle() { *t = tuner{size: math.Exp(t.logMean)} }
