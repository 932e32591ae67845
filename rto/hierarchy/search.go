package hierarchy

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
)

// These have the meanings and the reasons that they have in package rto.
const (
	sameMode   = 1  // posterior standard deviations
	negligible = 12 // the log of a ratio of masses
)

// FindModes is [rto.FindModes] for a problem with unknown noise levels or prior
// scales. The start is θ, where NaN stands for the prior's median.
//
// A mode has the h that is most probable with the model linearized there, and
// the inner parameters that are most probable given h. Its V is z and its U is
// θ. Its Laplace has only a centre and a mass.
//
// A fitted noise level hides a false mode, whose misfit looks fine. So unless
// the search is Sparing, it always looks for a closer fit than it has.
func FindModes(ctx context.Context, p *Problem, options rto.SearchOptions) (*rto.Search, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	begin := cputime.Thread()
	p = p.WithContext(ctx)
	given := p.newPoint()
	if options.Start != nil {
		x, err := p.FromUser(options.Start)
		if err != nil {
			return nil, err
		}
		given = p.pointAt(x)
	}
	s := &searcher{Problem: p, options: options, forward: p.forward.newCall(ctx), innerEntries: p.entries(p.inOrder(p.inner))}
	if err := s.run(given); err != nil {
		return nil, err
	}
	for _, site := range s.sites {
		if site.top.logMass() >= s.sites[0].top.logMass()-negligible {
			s.result.Peaks = append(s.result.Peaks, site.peak())
		}
	}
	s.count(s.forward.Counts)
	s.result.CPU += cputime.Thread() - begin
	return &s.result, nil
}

type searcher struct {
	*Problem
	options      rto.SearchOptions
	forward      *call
	innerEntries []int
	sites        []*site // the heaviest first
	result       rto.Search
}

func (s *searcher) count(more rto.Counts) {
	s.result.Forward += more.Forward
	s.result.Products += more.Products
}

func (s *searcher) run(given *point) error {
	const (
		mostRounds = 4
		// With the noise this much below its fit, the misfit is doubtful even for a few
		// rows, and rto.FindModes tries all its rounds.
		sharper = 0.25
	)
	s.result.Starts = 1
	first, err := s.alternate(given)
	switch {
	case err == nil:
		s.add(first, 1)
		if s.options.Starts == 1 || len(s.inner) == 0 || s.options.Sparing && first.convincing() {
			return nil
		}
	case !errors.Is(err, rto.ErrUndefined) || len(s.inner) == 0:
		return err
	default:
		s.result.Failed++
		if err := s.explore(s.withNoise(given), 1, 0); err != nil {
			return err
		}
		if len(s.sites) == 0 {
			return err
		}
		if s.options.Starts == 1 || s.options.Sparing {
			return nil
		}
	}
	for round := range uint64(mostRounds) {
		best := s.sites[0]
		if err := s.explore(best.centre, s.widening(best), 2*round+1); err != nil || s.options.Sparing {
			return err
		}
		if s.sites[0] == best {
			incomplete := s.result.Incomplete // which a search at too low a noise cannot judge
			if err := s.explore(best.centre, sharper, 2*round+2); err != nil {
				return err
			}
			s.result.Incomplete = incomplete
		}
		if s.sites[0].top.logMass() < best.top.logMass()+1 {
			return nil
		}
	}
	s.result.Incomplete = true
	return nil
}

// widening returns the factor on the best mode's noise at which a search keeps
// the modes that matter. With d degrees of freedom, a mode whose fitted noise is
// ρ times as large has ρ⁻ᵈ of the mass, but a cost that is higher by d·(ρ² − 1)/2.
func (s *searcher) widening(best *site) float64 {
	const most = 3 // beyond it the prior moves the modes
	if len(s.noise.level.uses) == 0 {
		return 1
	}
	d := float64(max(1, len(s.data)-best.r))
	return min(most, math.Sqrt(d*math.Expm1(2*negligible/d)/(2*negligible)))
}

// withNoise returns at, or else a draw of the prior at which the noise is defined.
func (s *searcher) withNoise(at *point) *point {
	const tries = 64
	w, z := s.newWhitener(), make([]float64, s.n)
	for try, found := uint64(0), at; try < tries && s.options.Starts != 1; try++ {
		if w.set(found.theta) == nil {
			return found
		}
		stream := random.New(s.options.Seed, "noise start", try)
		stream.Normals(z)
		found = s.whitenedPoint(z)
	}
	return at
}

// explore searches from many starts with the h of base and its noise times factor,
// and alternates from each mode that it finds.
func (s *searcher) explore(base *point, factor float64, round uint64) error {
	problem, err := s.restrictWithNoise(s.inner, base, factor)
	if err != nil {
		return err
	}
	options := s.options
	options.Start, options.Seed = pick(base.x, s.innerEntries), options.Seed^round<<32
	if factor < 1 { // all four rounds will run, and on a sine 8 starts each never missed in 60 seeds
		options.Starts = max(2, cmp.Or(options.Starts, 32)/4)
	}
	begin := cputime.Thread()
	search, err := rto.FindModes(s.ctx, problem, options)
	if fault := (*rto.StartError)(nil); errors.As(err, &fault) {
		fault.U = base.theta
		if fault.Parameter >= 0 {
			fault.Parameter = s.innerEntries[fault.Parameter]
		}
	}
	if err != nil {
		return err
	}
	s.result.CPU += max(0, search.CPU-(cputime.Thread()-begin))
	s.result.Starts += search.Starts
	s.result.Failed += search.Failed
	s.result.Incomplete = search.Incomplete
	s.count(search.Counts)
	for _, peak := range search.Peaks {
		found, err := s.alternate(s.moved(base, peak.Mode))
		if err == nil {
			s.add(found, peak.Hits)
		} else if !errors.Is(err, rto.ErrUndefined) {
			return err
		}
	}
	return nil
}

// add records a site. Of two that are one mode, the earlier stays unless the later
// is clearly heavier.
func (s *searcher) add(found *site, hits int) {
	const clearly = 0.1 // beyond the error of an alternation that has settled
	i := slices.IndexFunc(s.sites, func(known *site) bool { return known.holds(found) && found.holds(known) })
	if i < 0 {
		i, s.sites = len(s.sites), append(s.sites, found)
	} else if found.top.logMass() > s.sites[i].top.logMass()+clearly {
		found.hits, s.sites[i] = s.sites[i].hits, found
	}
	s.sites[i].hits += hits
	slices.SortStableFunc(s.sites, func(a, b *site) int { return cmp.Compare(b.top.logMass(), a.top.logMass()) })
}
