package rto

import (
	"cmp"
	"errors"
	"math"
)

const (
	// longestStep is the share of a parameter's spread, or of its own size, that
	// a step may take, so that F is not evaluated where the prior never goes.
	longestStep = 0.4
	// A step is kept if the best one is within this factor of it. Trying again
	// would double the cost, to mend an error that is still of order ε^(2/3).
	stepLatitude = 5
	// maxTries bounds the search for a step. Each try may change it a hundredfold.
	maxTries, maxStepChange = 8, 100
)

// roughPartial stores ∂F/∂uⱼ in dst, for a model with noise. The first step
// tried does not cross zero, which many models cannot bear.
func (s *stencil) roughPartial(dst []float64, j int) error {
	size, r := math.Abs(s.u[j]), s.model.ranges[j]
	longest := min(longestStep*cmp.Or(r.Spread, size), (r.Upper-r.Lower)/8)
	first := min(math.Cbrt(s.model.roughness.Level)*max(size, r.Spread), longestStep*cmp.Or(size, small*r.Spread))
	return s.fitStep(dst, max(first, centralStep*small*r.Spread), longest, func(h float64) error { return s.parabola(dst, j, h) })
}

// roughAlong stores ∇F·du in dy, for a model with noise. Measured in spreads,
// u has the given size and du the given length.
func (s *stencil) roughAlong(dy, du []float64, size, length float64) error {
	first := math.Cbrt(s.model.roughness.Level) * max(size, 1)
	return s.fitStep(dy, first/length, longestStep/length, func(h float64) error { return s.central(dy, du, h) })
}

// fitStep calls difference, which fills slope and s.bend, first with the step h
// and then with better ones until one is good enough. It remembers nothing, so
// that a derivative depends on the point alone.
func (s *stencil) fitStep(slope []float64, h, longest float64, difference func(h float64) error) (err error) {
	for range maxTries {
		h = min(h, longest)
		factor := 1.0 / maxStepChange
		if err = difference(h); err == nil {
			factor = s.betterStep(slope, h)
		} else if !errors.Is(err, ErrUndefined) {
			return err
		}
		if factor < 1.0/stepLatitude {
			longest = h / 2
		} else if min(factor, longest/h) <= stepLatitude {
			return nil
		}
		h *= factor
	}
	return err
}

// betterStep returns the factor by which the step h should change.
//
// In units of the noise, let a = h·F′ and b = h²·F″. The slope's relative error
// is about 1/(√2·a) from noise and, if F‴ ≈ F″²/F′, (b/a)²/6 from truncation.
// Their sum is least when the step grows by ∛(2a/b²).
func (s *stencil) betterStep(slope []float64, h float64) float64 {
	const (
		// The noise alone gives b² a mean of 6. Twice that is taken off.
		noiseInBend = 12
		// Under this b/a, truncation is below 0.05%. A step is not shortened for
		// less, since b may be noise that is larger here than where it was measured.
		harmlessBend = 0.05
		// Where F′ vanishes, b/a is large at any step; this much change is kept.
		leastSignal = 100
		// With this much, the noise costs the slope under 0.01%, which no weight shows.
		ampleSignal = 1e4
	)
	r := s.model.roughness
	var a, b float64
	for i, y := range s.y {
		noise := max(r.Sizes[i], r.Level*math.Abs(y))
		first, second := h*slope[i]/noise, h*h*s.bend[i]/noise
		a += first * first
		b += second * second
	}
	m := float64(len(s.y))
	b = math.Sqrt(max(0, b/m-noiseInBend))
	a = max(math.Sqrt(a/m), b)
	if !(a <= math.MaxFloat64) {
		return 1.0 / maxStepChange
	}
	// An odd function shows no bend, so F is never changed by more than ∛ε of its size.
	factor := math.Pow(r.Level, -2.0/3) / a
	if b > 0 {
		factor = min(factor, max(math.Cbrt(2*a/(b*b)), harmlessBend*a/b, math.Sqrt(leastSignal/a)))
	}
	if a > ampleSignal {
		factor = min(factor, 1)
	}
	return min(max(factor, 1.0/maxStepChange), maxStepChange)
}

// noteBend stores F″ in s.bend, if that is wanted, from the values at the offset
// a and, in s.other, at the offset b.
func (s *stencil) noteBend(first []float64, a, b float64) {
	for i := range s.bend {
		s.bend[i] = 2 * ((first[i]-s.y[i])/a - (s.other[i]-s.y[i])/b) / (a - b)
	}
}
