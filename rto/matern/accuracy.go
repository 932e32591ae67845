package matern

import (
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// The covariance is checked between each of this many points and all others.
	probes = 64

	// tolerance bounds the error that the probes find. On 2,000 to 6,000 points, the error
	// in 300 to 1,000 columns was at most 1.6 times that in 64, so this keeps it under 0.02.
	tolerance = 0.012
)

// An effort says how well each point is predicted.
type effort struct {
	slack float64 // it has enough neighbours once its covariance with each candidate is this close
	share float64 // of its candidates that may be neighbours, before it looks farther
}

// efforts returns those to try in turn. The error is three to four times the
// slack, if a point needs under half of its candidates. If it needs more, the
// error lies with farther points, which it cannot see. The later efforts are for
// very smooth fields, whose large weights magnify the errors of earlier points.
func efforts() []effort { return []effort{{2e-3, 0.45}, {5e-4, 0.35}, {5e-5, 0.35}} }

// factorizeWithin returns the factor of the first effort that meets a tolerance.
func (f *field) factorizeWithin(ctx context.Context, efforts []effort, tolerance float64) (*Factor, error) {
	var worst deviation
	for _, e := range efforts {
		factor, err := f.factorize(ctx, e)
		if err != nil {
			return nil, err
		}
		worst, err = f.measure(ctx, factor)
		if err != nil {
			return nil, err
		}
		if worst.size <= tolerance {
			factor.Error = worst.size
			return factor, nil
		}
	}
	return nil, fmt.Errorf("the correlation between points %d and %d is off by %.2g even with the most neighbours; lower the smoothness, or use fewer points",
		worst.from+1, worst.to+1, worst.size)
}

// A deviation is the error in the covariance of two points.
type deviation struct {
	size     float64
	from, to int
}

// measure returns the largest error in some columns of S·Sᵀ.
func (f *field) measure(ctx context.Context, factor *Factor) (deviation, error) {
	n := len(f.order)
	p := prior{Factor: *factor, sd: 1}
	ranks := probeRanks(n)
	found := make([]deviation, len(ranks))
	err := f.each(ctx, len(ranks), func(k int) {
		i := int(f.order[ranks[k]])
		column, exact := make([]float64, n), make([]float64, n)
		column[i] = 1
		p.ColorAdjoint(exact, column)
		p.Color(column, exact)
		f.correlation.fill(exact, &f.sites[i], f.sites)
		for j := range column {
			found[k].include(deviation{math.Abs(column[j] - exact[j]), i, j})
		}
	})
	var worst deviation
	for _, d := range found {
		worst.include(d)
	}
	return worst, err
}

// include keeps the larger of two deviations, or one that is NaN.
func (d *deviation) include(other deviation) {
	if other.size > d.size || math.IsNaN(other.size) {
		*d = other
	}
}

// probeRanks spreads half of the probes evenly over the order, and half over its
// logarithm, so that every scale from the coarsest to the finest has some.
func probeRanks(n int) []int {
	var ranks []int
	for k := range probes / 2 {
		share := (float64(k) + 0.5) / (probes / 2)
		ranks = append(ranks, int(share*float64(n)), int(math.Pow(float64(n), share)))
	}
	slices.Sort(ranks)
	return slices.DeleteFunc(slices.Compact(ranks), func(rank int) bool { return rank >= n })
}
