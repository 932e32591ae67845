package rto

import (
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// nudgeSize is the nudge off a possible saddle, in posterior standard
	// deviations: far above the search's tolerance, and well inside any mode.
	nudgeSize = 0.1
	// A start is given up once the next step promises less than this share of the
	// fall in cost that it needs to matter. On the test cases this stops about
	// one in a hundred starts that would have reached the best mode.
	leastPromise = 0.01
)

// A scout runs one start after another, and stops each as soon as the atlas
// shows that it will bring nothing new.
type scout struct {
	*descent
	atlas         *atlas
	start, dv, dg []float64
}

// An ending is what became of a start. At most one of mode, inside and err is
// set; none is if the start was given up.
type ending struct {
	mode   *Mode
	logDet float64 // ½·log det(I + ∇Gᵀ∇G) at mode, or NaN
	inside *site   // the known mode that the start was about to reach
	err    error
	Counts
}

// convincing reports whether the start gives no reason to try others. One that
// never moved may be on a saddle.
func (e ending) convincing() bool {
	return e.mode != nil && e.mode.Status == Converged && e.mode.Iterations > 0 && e.mode.Misfit().P >= doubtfulP
}

func newScout(a *atlas, options ModeOptions) *scout {
	n, m := a.problem.Dims()
	return &scout{newDescent(a.problem, options), a, make([]float64, n), make([]float64, n), make([]float64, m)}
}

func (s *scout) descend(start []float64) (end ending) {
	end.mode, end.err = s.run(start, func() bool {
		end.inside = s.destination()
		return end.inside != nil || s.hopeless()
	})
	if end.mode != nil {
		end.logDet = s.linear.logDet()
	}
	end.Counts = s.e.Counts
	return end
}

// nudge descends again from near where the last descent ended.
func (s *scout) nudge(seed uint64) ending {
	stream := random.New(seed, "nudge", 0)
	stream.Normals(s.dv)
	stream.Normals(s.dg)
	// The step for a standard normal H is a draw of the Laplace approximation.
	s.linear.pose(s.dv, s.dg)
	if err := s.linear.solve(&s.pull, 0); err != nil {
		return ending{err: err}
	}
	vec.Axpby(s.start, 1, s.v, nudgeSize, s.pull.dv)
	return s.descend(s.start)
}

// destination returns the known mode, if any, on which the undamped step lands.
// The first test needs no product, and rules out nearly all that fail.
func (s *scout) destination() *site {
	for _, known := range s.atlas.sites {
		if known.mode.Status != Converged {
			continue
		}
		vec.Axpby(s.dv, 1, s.v, -1, known.mode.V)
		vec.Axpy(s.dv, 1, s.full.dv)
		vec.Axpby(s.dg, 1, s.g, -1, known.mode.G)
		vec.Axpy(s.dg, 1, s.full.dg)
		if metricLength(s.dv, s.dg) <= sameMode && isShort(s.e, s.dv, s.dg) && known.isShort(s.dv, s.dg) {
			return known
		}
	}
	return nil
}

// hopeless reports whether the descent is settling where the cost is too high
// for any mass: a Laplace mass is at most exp(−cost).
func (s *scout) hopeless() bool {
	needed := cost(s.v, s.g) + s.atlas.heaviest - negligible
	return cost(s.full.dv, s.full.dg) < leastPromise*needed
}

// isShort reports whether dv is within sameMode in the Gauss-Newton metric at
// the point that e last evaluated. It overwrites dg.
func isShort(e *Evaluator, dv, dg []float64) bool {
	return e.Apply(dg, dv) == nil && metricLength(dv, dg) <= sameMode
}
