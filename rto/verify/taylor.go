package verify

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
)

const (
	// taylorTolerance bounds the relative error of the derivative in one
	// parameter. Where k share a direction, it is divided by √k.
	taylorTolerance = 1e-4
	// noisyTolerance bounds it where the differences are no more accurate.
	noisyTolerance = 2e-3
	// negligible is an error in G, in noise standard deviations for each prior
	// standard deviation, that cannot matter.
	negligible = 1e-9
)

type verdict int

const (
	right verdict = iota
	wrong
	undecided
)

// taylor tests that the remainder G(h) − G(0) − h·∇G·dv falls as h². The slope
// of its logarithm, 2 for a right derivative and 1 for a wrong one, is what is
// reported. But it means nothing for a linear model, and shows a small fault
// late, so the verdict comes from central differences at the same steps.
func (x *examination) taylor() (Check, error) {
	var (
		largest  float64
		slopes   []float64
		doubtful []string
	)
	for _, d := range x.directions {
		l := &ladder{examination: x, direction: d, tolerance: x.allow(taylorTolerance / math.Sqrt(float64(d.moved))), trial: x.problem.NewEvaluator()}
		v, r, err := l.judge()
		switch {
		case err != nil:
			return Check{}, err
		case v == wrong:
			return Check{
				Found: fmt.Sprintf("slope %.2f, not 2, in %s: the derivative is %.1e of its size from differences that are steady to %.1e",
					l.order(r), d.name, r.miss, r.drift),
				Remedy: "Correct the derivative (UM-Bridge's ApplyJacobian or Gradient): it must be that of the output as computed. If the model has none and is differenced, narrow the prior or rescale the parameter.",
			}, nil
		case v == undecided:
			doubtful = append(doubtful, d.name)
		case norm(d.slope) > 0:
			largest = max(largest, r.miss)
			// Without curvature the remainder is rounding, about as large as the miss.
			if r.bend > 30*max(r.miss, 1e-12)*norm(d.slope) {
				slopes = append(slopes, l.order(r))
			}
		}
	}
	if len(doubtful) > 0 {
		return Check{
			Skipped: true, Found: "differences do not settle at any step in " + strings.Join(doubtful, ", "),
			Remedy: "The model is noisy, flat, undefined or not smooth next to this point. Tighten its solver's tolerances, or check at another point.",
		}, nil
	}
	found := "no second-order remainder to measure"
	if x.noise > 0 {
		found = "the remainder is mostly noise"
	} else if len(slopes) > 0 {
		found = fmt.Sprintf("slope %.2f", floats.Min(slopes))
	}
	return Check{Passed: true, Found: fmt.Sprintf("%s; the derivative is within %.1e of differences", found, largest)}, nil
}

// judge returns the verdict on the model's slope, and the rung behind it.
func (l *ladder) judge() (verdict, rung, error) {
	if err := l.climb(); err != nil {
		return undecided, rung{}, err
	}
	closest := l.closest()
	if l.confirmed() {
		return right, closest, nil
	}
	if witness, ok := l.witness(); ok {
		gap := distance(witness.central, l.slope)
		if gap < negligible {
			return right, witness, nil
		}
		jitter, err := l.jitter(witness.h)
		if err != nil || jitter < gap/4 {
			return wrong, witness, err
		}
	}
	if closest.miss <= l.allow(noisyTolerance) {
		return right, closest, nil
	}
	return undecided, closest, nil
}

// jitter returns how far the model's slope is from the mean of its slopes at
// ±h. That exposes the rounding error of a differenced model, which is no
// fault, while a mistake in a derivative varies smoothly.
func (l *ladder) jitter(h float64) (float64, error) {
	mean, slope := make([]float64, l.m), make([]float64, l.m)
	for _, step := range []float64{h, -h} {
		err := l.evaluate(l.trial, step, l.du)
		if err == nil {
			err = l.trial.Apply(slope, l.dv)
		}
		if err != nil {
			return 0, err
		}
		floats.AddScaled(mean, 0.5, slope)
	}
	return distance(mean, l.slope), nil
}

// order returns the slope of log remainder against log h at a rung.
func (l *ladder) order(r rung) float64 {
	other, _ := l.nearest(r.h)
	return math.Log(r.remainder/other.remainder) / math.Log(r.h/other.h)
}
