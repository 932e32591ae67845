package hierarchy

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A site is where an alternation ended.
type site struct {
	*surrogate
	top  *summit
	mode rto.Mode // the record of the last descent, with the iterations of all
	hits int
}

// alternate maximizes the surrogate's marginal in h, searches the mode for that h,
// and repeats until h stays.
func (s *searcher) alternate(at *point) (*site, error) {
	const (
		mostAlternations = 20
		settled          = 0.1 // standard deviations
		// A smaller singular value changes the marginal by under 0.5%.
		threshold = 0.1
	)
	var last *site
	var mode rto.Mode
	for alternation := 0; ; alternation++ {
		informed, _, err := s.informedDirections(at, PlanOptions{Threshold: threshold, MatrixFree: s.options.MatrixFree, Seed: s.options.Seed})
		if err != nil {
			return keep(last, err)
		}
		surrogate, err := s.newSurrogate(at, informed, s.forward)
		if err != nil {
			return keep(last, err)
		}
		h := surrogate.centreH()
		here := &site{surrogate: surrogate, top: surrogate.maximize(h), mode: mode}
		here.mode.F = slices.Clone(s.forward.value)
		if surrogate.err != nil || math.IsInf(here.top.value, 0) {
			return keep(last, cmp.Or(surrogate.err, rto.ErrUndefined))
		}
		if alternation > 0 {
			last = here
			// Noise that shares parameters has moved with the last descent.
			moved := s.sharesParameters() && mode.Status == rto.Converged && here.distance(here) > settled
			if here.top.distance(h) <= settled && !moved || alternation == mostAlternations {
				return here, nil
			}
		}
		next := here.top.h
		if alternation == 0 {
			next = s.withoutWiderPriors(next, h)
		}
		at = s.withOuter(at, next)
		if len(s.inner) == 0 {
			continue
		}
		found, err := s.descend(at)
		if err != nil {
			return keep(last, err)
		}
		at = s.moved(at, found)
		mode = rto.Mode{Distance: found.Distance, Status: found.Status, Iterations: mode.Iterations + found.Iterations}
	}
}

// withoutWiderPriors returns h with no prior's scale above what it is in from. A model
// that is linearized far from its mode explains its own curvature by a wide prior. On
// the heat problem that was 26 times too wide, and the descent took 500 steps, not 15.
func (p *Problem) withoutWiderPriors(h, from []float64) []float64 {
	h = slices.Clone(h)
	for _, n := range p.nodes {
		if row := slices.Index(p.outer, n.scale); row >= 0 {
			h[row] = min(h[row], from[row])
		}
	}
	return h
}

// keep returns the last site in place of an error that only says that the
// alternation has left the model's domain.
func keep(last *site, err error) (*site, error) {
	if last != nil && errors.Is(err, rto.ErrUndefined) {
		return last, nil
	}
	return nil, err
}

// descend searches the mode given the h and the noise of at.
func (s *searcher) descend(at *point) (*rto.Mode, error) {
	problem, err := s.restrict(s.inner, at)
	if err != nil {
		return nil, err
	}
	options := s.options.ModeOptions
	options.Start = pick(at.x, s.innerEntries)
	mode, err := rto.FindMode(s.ctx, problem, options)
	if err == nil {
		s.count(mode.Counts)
	}
	return mode, err
}

// moved returns base with the inner coordinates of a restricted problem's mode.
func (s *searcher) moved(base *point, mode *rto.Mode) *point {
	x := slices.Clone(base.x)
	scatter(x, mode.U, s.innerEntries)
	return s.pointAt(x)
}

// withOuter returns the point with the given h and the inner parameters of at, as
// far as their priors allow.
func (p *Problem) withOuter(at *point, h []float64) *point {
	moved := p.pointAt(at.x)
	scatter(moved.x, h, p.entries(p.outer))
	moved.updateNodes(p.outer)
	for _, i := range p.inner {
		if p.nodes[i].hasParent() {
			_ = moved.invert(i, at.theta) // outside the support, it keeps its quantile
		}
	}
	return moved
}

// distance returns that of another site's centre from this surrogate's mode, given
// the other's h, in standard deviations.
func (s *site) distance(other *site) float64 {
	if math.IsInf(s.logMarginal(other.centreH()), 0) {
		return math.Inf(1)
	}
	s.coordinates(s.stacked[:s.r], other.centre.whitened())
	s.predict()
	s.project()
	return linalg.Norm(s.pull)
}

// holds reports whether another site lies within this one's mode. A descent that
// stalled ended short of its surrogate's mode, which is allowed for.
func (s *site) holds(other *site) bool { return s.distance(other) <= sameMode+s.mode.Distance }

// convincing reports whether the site gives a costly search no reason to go on.
func (s *site) convincing() bool {
	return s.mode.Status == rto.Converged && s.mode.Iterations > 0 && !s.Misfit(s.peak().Mode).Implausible()
}

func (s *site) peak() rto.Peak {
	mode := s.mode
	mode.V, mode.U, mode.G = s.centre.whitened(), s.centre.theta, slices.Clone(s.residual)
	s.set(s.centreH())
	s.noise.whiten(mode.G)
	return rto.Peak{Mode: &mode, Laplace: rto.Laplace{Centre: mode.V, LogMass: s.top.logMass()}, Hits: s.hits}
}

// Misfit returns the misfit at a mode that [FindModes] found.
//
// A fitted noise level brings ‖G‖² near m whatever the model, so the usual test,
// given h, fails only where the level has met a bound. A poor model shows
// instead as a level far above what its prior allows, which
// [Problem.Strained] names. P is twice the lesser of the two tests' p-values.
func (p *Problem) Misfit(mode *rto.Mode) rto.Misfit {
	misfit := (&rto.Mode{V: pick(mode.V, p.entries(p.inner)), G: mode.G}).Misfit()
	misfit.Prior, misfit.Parameters = vec.Dot(mode.V, mode.V), p.n
	if len(p.outer) > 0 {
		_, strain := p.Strained(mode)
		misfit.P = min(1, 2*misfit.P, 2*strain)
	}
	return misfit
}

// Strained returns the outer parameter that lies highest in its prior, or −1, and
// a bound on the chance that any lies as high. A low one is no fault: every level
// is low in a prior that is far too wide.
func (p *Problem) Strained(mode *rto.Mode) (parameter int, chance float64) {
	if len(p.outer) == 0 {
		return none, 1
	}
	parameter = slices.MaxFunc(p.Outer(), func(a, b int) int { return cmp.Compare(mode.V[a], mode.V[b]) })
	return parameter, min(1, float64(len(p.outer))*math.Erfc(mode.V[parameter]/math.Sqrt2)/2)
}
