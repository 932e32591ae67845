package rto

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// sameMode is the distance, in posterior standard deviations, within which two
	// points are one mode. Two equal Gaussians show two peaks only from 2 apart.
	sameMode = 1
	// negligible is the log of the ratio of Laplace masses beyond which a mode is
	// dropped. At e⁻¹² = 6e-6, a mass may be a hundred times too small and still
	// amount to under one draw in a thousand.
	negligible = 12
	// clearlyLower is a fall in cost that rounding cannot explain: 1% in density.
	clearlyLower = 0.01
	// minor is the log of the ratio of masses, about 100, beyond which a mode is
	// no sign of others that matter.
	minor = 4.6
	// With this many hits for each of k modes, another that is as easy to find
	// has been missed with a probability near e⁻⁸.
	hitsForEach = 8
)

// A site is a distinct point at which starts have ended.
type site struct {
	mode    *Mode
	laplace Laplace // its LogMass is NaN until it is known
	hasSVD  bool
	hits    int

	lock sync.Mutex
	at   *Evaluator // brought to the mode on first use
	warm bool
}

// isShort reports whether dv is within sameMode in the site's own metric. It
// overwrites dg, and is safe for concurrent use.
func (s *site) isShort(dv, dg []float64) bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	if !s.warm {
		s.warm = s.at.Evaluate(s.mode.V) == nil
	}
	return s.warm && isShort(s.at, dv, dg)
}

// An atlas is what a search has found so far. It changes only between waves.
type atlas struct {
	problem  *Problem
	sites    []*site
	heaviest float64 // the largest log mass of a converged site that is known
	peaks    []*site // at the last survey, the heaviest first

	e      *Evaluator
	dv, dg []float64
	spent  Counts // by sites that were merged away
}

func newAtlas(p *Problem) *atlas {
	n, m := p.Dims()
	return &atlas{problem: p, heaviest: math.Inf(-1), e: p.NewEvaluator(), dv: make([]float64, n), dg: make([]float64, m)}
}

// add records where a start ended. Two ends are one mode only if they are close
// in both of their metrics: a plateau has the prior's metric, in which a sharp
// mode can look close. The earlier stays, unless the later is clearly lower.
func (a *atlas) add(end ending) {
	if end.inside != nil {
		end.inside.hits++
	}
	if end.mode == nil {
		return
	}
	logMass := -end.mode.cost() - end.logDet
	if logMass < a.heaviest-negligible {
		return
	}
	a.raise(end.mode, logMass)
	found := &site{mode: end.mode, laplace: Laplace{Centre: end.mode.V, LogMass: logMass}, hits: 1, at: a.problem.NewEvaluator()}
	for _, known := range a.sites {
		vec.Axpby(a.dv, 1, found.mode.V, -1, known.mode.V)
		if !known.isShort(a.dv, a.dg) || !found.isShort(a.dv, a.dg) {
			continue
		}
		known.hits++
		if found.mode.cost() < known.mode.cost()-clearlyLower {
			known.mode, known.laplace, known.hasSVD = found.mode, found.laplace, false
			known.at, found.at = found.at, known.at
		}
		a.spent.add(found.at.Counts)
		return
	}
	a.sites = append(a.sites, found)
}

// raise takes note of a mode's mass.
func (a *atlas) raise(mode *Mode, logMass float64) {
	if mode.Status == Converged && logMass > a.heaviest {
		a.heaviest = logMass
	}
}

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

func (a *atlas) result() (peaks []Peak) {
	for _, s := range a.peaks {
		peaks = append(peaks, Peak{s.mode, s.laplace, s.hits})
	}
	return peaks
}

// counts returns the work of comparing sites.
func (a *atlas) counts() Counts {
	total := a.spent
	total.add(a.e.Counts)
	for _, s := range a.sites {
		total.add(s.at.Counts)
	}
	return total
}
