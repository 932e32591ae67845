package rto

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// minor is the log of the ratio of masses, about 100, beyond which a mode is
	// no sign of others that matter.
	minor = 4.6
	// With this many hits for each of k modes, another that is as easy to find
	// has been missed with a probability near e⁻⁸.
	hitsForEach = 8
)

// survey sets the peaks: the sites that are modes and carry mass.
func (a *atlas) survey(options SearchOptions) error {
	a.peaks = nil
	heaviest := math.Inf(-1)
	sites := slices.Clone(a.sites)
	slices.SortStableFunc(sites, func(x, y *site) int { return cmp.Compare(x.mode.cost(), y.mode.cost()) })
	for _, s := range sites {
		if -s.mode.cost() < heaviest-negligible || len(a.peaks) > 0 && !a.isMode(s) {
			continue
		}
		if math.IsNaN(s.laplace.LogMass) && len(sites) > 1 {
			if err := a.approximate(s, options); err != nil {
				return err
			}
		}
		a.peaks, heaviest = append(a.peaks, s), max(heaviest, s.laplace.LogMass)
	}
	a.peaks = slices.DeleteFunc(a.peaks, func(s *site) bool { return s.laplace.LogMass < heaviest-negligible })
	if len(a.peaks) < 2 {
		return a.problem.ctx.Err()
	}
	for _, s := range a.peaks {
		if err := a.approximate(s, options); err != nil {
			return err
		}
	}
	// Modes of equal mass, as under a symmetry, stay in the order of their finding.
	rank := func(s *site) float64 { return math.Round((heaviest - s.laplace.LogMass) / clearlyLower) }
	slices.SortFunc(a.peaks, func(x, y *site) int {
		return cmp.Or(cmp.Compare(rank(x), rank(y)), slices.Index(a.sites, x)-slices.Index(a.sites, y))
	})
	return a.problem.ctx.Err()
}

// isMode reports whether a site is a mode beside the peaks, which all lie lower.
// One that stalled may be, on a kink or against a wall, but not if a straight
// path leads down from it to a peak. Nor is one that was still on its way.
func (a *atlas) isMode(s *site) bool {
	switch {
	case s.mode.Status == Converged:
		return true
	case s.mode.Status == IterationLimit && s.mode.Distance > nudgeSize:
		return false
	}
	return !slices.ContainsFunc(a.peaks, func(peak *site) bool { return a.leadsDown(s.mode, peak.mode) })
}

func (a *atlas) leadsDown(from, to *Mode) bool {
	const (
		points  = 8
		barrier = 0.5 // the rise in cost over one standard deviation
	)
	for i := 1; i < points; i++ {
		t := float64(i) / points
		vec.Axpby(a.dv, 1-t, from.V, t, to.V)
		if a.e.Evaluate(a.dv) != nil || cost(a.dv, a.e.G) > from.cost()+barrier {
			return false
		}
	}
	return true
}

// approximate gives a site its whole Laplace approximation.
func (a *atlas) approximate(s *site, options SearchOptions) (err error) {
	const threshold = 0.1 // a smaller singular value changes the mass by under 0.5%
	if s.hasSVD {
		return nil
	}
	var subspace *Subspace
	if options.MatrixFree {
		subspace, err = RandomizedSubspace(a.problem.ctx, a.problem, s.mode, threshold, options.Seed)
	} else {
		subspace, err = NewSubspace(a.problem, s.mode)
	}
	if err != nil {
		return fmt.Errorf("weighing the modes: %w", err)
	}
	s.laplace, s.hasSVD = NewLaplace(s.mode, subspace), true
	a.raise(s.mode, s.laplace.LogMass)
	return nil
}

// misfits reports whether no peak explains the data.
func (a *atlas) misfits() bool {
	return !slices.ContainsFunc(a.peaks, func(s *site) bool { return !s.mode.Misfit().Implausible() })
}

// complete reports whether the peaks that matter were found often enough for no
// others to be expected.
func (a *atlas) complete() bool {
	count, hits := 0, 0
	for _, s := range a.peaks {
		if s.laplace.LogMass < a.peaks[0].laplace.LogMass-minor {
			break
		}
		if s.hits == 1 {
			return false
		}
		count, hits = count+1, hits+s.hits
	}
	return count == 1 || hits >= hitsForEach*count
}
