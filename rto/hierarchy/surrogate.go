package hierarchy

import (
	"errors"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A surrogate is the problem with F linearized at a centre. The priors are not
// linearized, and the noise has the centre's inner parameters. For any h it
// gives the evidence and RTO's matrix Q, without a call of F.
type surrogate struct {
	*basis
	centre    *point
	centreC   []float64
	residual  []float64 // F − y at the centre
	images    []float64 // of all the directions there
	across    float64   // ‖v‖² there, outside the basis
	tolerance float64   // of the conditional mode, in posterior standard deviations

	// All below follows h.
	at      *point    // only its outer and linked nodes move
	frozen  []float64 // the centre with the outer parameters of h
	noise   *whitener
	stacked []float64 // H = (c, G), at the conditional mode once it is solved for
	// q and diagonal are Qᵀ and the diagonal of R, where Q·R = ∇H. The first r
	// columns of q are therefore R⁻ᵀ.
	q, diagonal []float64
	pull        []float64 // Qᵀ·H

	centreInverse      []float64 // of the noise, if the centre's columns of ∇G are orthogonal
	change, from, step []float64
	err                error // the first that is not rto.ErrUndefined
}

// Where linked priors are not normal, the conditional mode takes Gauss-Newton
// steps. Differences of the evidence need it accurately; a proposal does not.
const (
	tightTolerance = 1e-5
	looseTolerance = 0.1
	mostSteps      = 30
)

// newSurrogate linearizes F at the centre, by the given call.
func (p *Problem) newSurrogate(centre *point, informed [][]float64, forward *call) (*surrogate, error) {
	b, err := p.newBasis(informed)
	if err != nil {
		return nil, err
	}
	r, k, m := b.r, len(p.outer), len(p.data)
	s := &surrogate{
		basis: b, centre: centre, centreC: make([]float64, r), residual: make([]float64, m), tolerance: looseTolerance,
		at: p.pointAt(centre.x), frozen: slices.Clone(centre.theta), noise: p.newWhitener(),
		stacked: make([]float64, r+m), q: make([]float64, r*(r+m)), diagonal: make([]float64, r), pull: make([]float64, r),
		change: make([]float64, r+k), from: make([]float64, r), step: make([]float64, r),
	}
	if err := s.noise.explain(centre.theta); err != nil {
		return nil, err
	}
	if err := forward.evaluate(centre.theta); err != nil {
		return nil, err
	}
	vec.Axpby(s.residual, 1, forward.value, -1, p.data)
	if err := defined(s.residual); err != nil {
		return nil, err
	}
	im := b.newImager(r + k)
	if err := im.take(forward, centre); err != nil {
		return nil, err
	}
	s.images = im.images
	z, h := centre.whitened(), s.centreH()
	b.coordinates(s.centreC, z)
	s.across = max(0, vec.Dot(z, z)-vec.Dot(h, h)-vec.Dot(s.centreC, s.centreC))
	if b.l == 0 && len(p.groups()) == 1 {
		s.centreInverse = slices.Clone(s.noise.inverse)
	}
	return s, nil
}

func (s *surrogate) centreH() []float64 { return pick(s.centre.x, s.entries(s.outer)) }

// set moves to h, and reports whether the noise is defined there.
func (s *surrogate) set(h []float64) bool {
	for row, i := range s.outer {
		j := s.nodes[i].first
		s.at.x[j] = h[row]
		s.at.place(i)
		s.frozen[j] = s.at.theta[j]
		s.change[s.r+row] = s.at.theta[j] - s.centre.theta[j]
	}
	err := s.noise.set(s.frozen)
	if err != nil && s.err == nil && !errors.Is(err, rto.ErrUndefined) {
		s.err = err
	}
	return err == nil
}

// predict sets G from the c in stacked, and returns ½‖H‖².
func (s *surrogate) predict() float64 {
	c, g := s.stacked[:s.r], s.stacked[s.r:]
	for row, i := range s.linked {
		j := s.nodes[i].first
		s.at.x[j] = c[row]
		s.at.place(i)
		s.change[row] = s.at.theta[j] - s.centre.theta[j]
	}
	for i, scale := range s.scales {
		s.change[s.l+i] = s.at.value(scale, 1)*c[s.l+i] - s.centre.value(scale, 1)*s.centreC[s.l+i]
	}
	vec.AddRows(g, s.residual, s.images, len(g), s.change)
	s.noise.whiten(g)
	return vec.Dot(s.stacked, s.stacked) / 2
}

// logMarginal moves to h and to its conditional mode. It returns the log of
// prior(h) times the Laplace approximation of the mean weight given h, or −Inf.
func (s *surrogate) logMarginal(h []float64) float64 {
	if !s.set(h) {
		return math.Inf(-1)
	}
	copy(s.stacked, s.centreC)
	cost := s.predict()
	for range mostSteps {
		s.factor()
		s.project()
		before := cost
		cost = s.descend(cost)
		s.project()
		if s.l == 0 || !(cost < before) || linalg.Norm(s.pull) <= s.tolerance {
			break
		}
	}
	value := logNormal(h) - cost - s.across/2 - logProduct(s.diagonal) - s.noise.logLevels
	if math.IsNaN(value) {
		return math.Inf(-1)
	}
	return value
}

func (s *surrogate) project() { vec.DotRows(s.pull, s.q, len(s.stacked), s.stacked) }

// descend takes the Gauss-Newton step −R⁻¹·Qᵀ·H, halved until it lowers the cost.
func (s *surrogate) descend(cost float64) float64 {
	const shortest = 1e-6
	c := s.stacked[:s.r]
	copy(s.from, c)
	clear(s.step)
	vec.AddRows(s.step, s.step, s.q, len(s.stacked), s.pull)
	for t := 1.0; t > shortest; t /= 2 {
		vec.Axpby(c, 1, s.from, -t, s.step)
		if reached := s.predict(); reached < cost || s.l == 0 {
			return reached
		}
	}
	copy(c, s.from)
	return s.predict()
}

// factor sets Q and R by Gram-Schmidt, which never squares the condition number.
// Weights are exact whether or not Q is quite orthonormal.
func (s *surrogate) factor() {
	const cancellation = 100 // beyond which a second pass is worth its cost
	r, width := s.r, len(s.stacked)
	if r == 0 {
		return
	}
	for i := range r {
		row := s.q[i*width:][:width]
		clear(row[:r])
		row[i] = 1
		copy(row[r:], s.images[i*(width-r):])
	}
	s.jacobian(s.q[r:], width, s.at, s.noise)
	orthogonal := s.onlyScalesLambda()
	for i := range r {
		row, overlap := s.q[i*width:][:width], s.step[:i]
		size := linalg.Norm(row)
		for pass := 0; pass < 2 && i > 0 && !orthogonal; pass++ {
			vec.DotRows(overlap, s.q, width, row)
			vec.Axpby(overlap, -1, overlap, 0, overlap)
			vec.AddRows(row, row, s.q, width, overlap)
			before := size
			size = linalg.Norm(row)
			if before < cancellation*size {
				break
			}
		}
		s.diagonal[i] = size
		vec.Axpby(row, 1/size, row, 0, row)
	}
}

// onlyScalesLambda reports whether ∇G is a multiple of the centre's, whose
// columns are orthogonal. That is so with one noise level and one prior scale.
func (s *surrogate) onlyScalesLambda() bool {
	const rounding = 1e-12
	if s.centreInverse == nil || s.noise.level.outputs <= 1 {
		return s.centreInverse != nil
	}
	ratio := s.noise.inverse[0] / s.centreInverse[0]
	for i, inverse := range s.noise.inverse {
		if math.Abs(ratio*s.centreInverse[i]-inverse) > rounding*inverse {
			return false
		}
	}
	return true
}

// logNormal returns the log of the standard normal density.
func logNormal(z []float64) float64 {
	return -(vec.Dot(z, z) + float64(len(z))*math.Log(2*math.Pi)) / 2
}
