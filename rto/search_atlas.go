package rto

import (
	"math"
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
