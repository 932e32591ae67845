package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
)

const (
	firstStep = 1e-3 // of a direction's reach
	// maxDescent lets the step fall to a parameter's true scale where that is 0
	// under a very wide prior.
	maxDescent = 18
	maxAscent  = 6
)

// A rung holds the differences of G in one direction, at one step h.
type rung struct {
	h       float64
	central []float64 // (G(h) − G(−h))/2h
	bend    float64   // ‖G(h) − 2·G(0) + G(−h)‖/h, which a corner keeps from vanishing
	// remainder is Taylor's ‖G(h) − G(0) − h·slope‖.
	remainder float64
	// miss is the disagreement of central with the model's slope.
	miss float64
	// drift is the disagreement of central with that of the neighbouring rung,
	// which estimates its error without trusting the model's slope.
	drift float64
}

// A ladder searches for a step that is short enough for G to be linear and
// long enough to rise above rounding. No one step serves every model.
type ladder struct {
	*examination
	direction
	tolerance float64
	trial     *rto.Evaluator
	rungs     []rung
}

// climb adds rungs until one confirms the slope, or no more can help.
func (l *ladder) climb() error {
	start := max(firstStep, math.Cbrt(l.noise)) * l.reach(l.du)
	for i := range maxDescent {
		r, err := l.add(start * math.Pow10(-i))
		if err != nil {
			if err = ignoreUndefined(err); err != nil {
				return err
			}
			continue
		}
		if l.confirmed() {
			return nil
		}
		if r.bend == 0 && norm(r.central) == 0 {
			break // rounding has swallowed the step
		}
	}
	// A parameter that has little effect, or is nearly zero, needs longer steps.
	factor := max(10, math.Pow(start, -1.0/maxAscent))
	for h := start * factor; h < 2 && !l.confirmed(); h *= factor {
		if _, err := l.add(h); err != nil {
			// The model need not be able to run so far away.
			return l.ctx.Err()
		}
	}
	return nil
}

// add takes the differences at step h.
func (l *ladder) add(h float64) (rung, error) {
	var sides [2][]float64 // the forward and the backward difference
	for i, step := range []float64{h, -h} {
		if err := l.evaluate(l.trial, step, l.du); err != nil {
			return rung{}, err
		}
		sides[i] = make([]float64, l.m)
		for k, g := range l.trial.G {
			sides[i][k] = (g - l.centre.G[k]) / step
		}
	}
	r := rung{h: h, central: sides[0], bend: distance(sides[0], sides[1]), remainder: h * distance(sides[0], l.slope), drift: math.Inf(1)}
	floats.Add(r.central, sides[1])
	floats.Scale(0.5, r.central)
	r.miss = disagreement(r.central, l.slope)
	if neighbour, ok := l.nearest(h); ok && norm(r.central) > 0 {
		r.drift = disagreement(r.central, neighbour.central)
	}
	l.rungs = append(l.rungs, r)
	return r, nil
}

// nearest returns the rung whose step is nearest to h but not h itself.
func (l *ladder) nearest(h float64) (nearest rung, ok bool) {
	least := math.Inf(1)
	for _, r := range l.rungs {
		if apart := math.Abs(math.Log(r.h / h)); apart > 0 && apart < least {
			nearest, least, ok = r, apart, true
		}
	}
	return nearest, ok
}

// closest returns the rung that agrees best with the model's slope.
func (l *ladder) closest() rung {
	best := rung{miss: math.Inf(1)}
	for _, r := range l.rungs {
		if r.miss < best.miss {
			best = r
		}
	}
	return best
}

// confirmed reports that a rung agrees with the slope. A slope of zero agrees
// with any step that is lost in rounding, so it is never confirmed early.
func (l *ladder) confirmed() bool {
	return len(l.rungs) > 1 && norm(l.slope) > 0 && l.closest().miss <= l.tolerance
}

// witness returns the steadiest rung that contradicts the slope: one whose
// differences have settled, on a smooth stretch, to something else.
func (l *ladder) witness() (witness rung, ok bool) {
	witness.drift = math.Inf(1)
	for _, r := range l.rungs {
		if r.drift < r.miss/10 && r.bend < distance(r.central, l.slope)/2 && r.drift < witness.drift {
			witness, ok = r, true
		}
	}
	// Differences may also settle far away, where G is nearly linear again.
	return witness, ok && (norm(l.slope) == 0 || l.closest().miss > witness.miss/30)
}
