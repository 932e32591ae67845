package rto

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// reduced is the r×r system of one proposal, Θ(v_r) − ξ_r = 0, where
//
//	Θ(v_r) = (Λ² + I)^(−1/2)·(v_r + Λ·Ψᵀ·G(v_⊥ + Φ·v_r)).
//
// It works in the unwhitened u = ζ + X·(v_r − ξ_r), with X = S_pr·Φ and the
// prior draw ζ = mean + S_pr·ξ, so that the prior is applied once a draw.
// Under a wide prior those two terms nearly cancel, so later points of a solve
// are measured from its first, and share its rounding. Matrices hold one vector
// a row.
type reduced struct {
	e *Evaluator

	lambda, shrink []float64 // Λ and (Λ² + I)^(−1/2)
	phi, x         []float64 // Φ and X
	left           leftFactor
	blocks         []block   // X again; one block unless ∇F·X is large, and none at rank 0
	inner          []float64 // Ψᵀ·∇G·Φ at the last Jacobian
	inFloat32      bool      // whether ∇F·X is taken by a [Batch32Applier]

	xiR []float64
	// A point is u = base + X·(v_r − baseR): from ζ and ξ_r until anchored.
	base, baseR  []float64
	anchored     bool
	miss         []float64 // F − y
	shift, theta []float64 // v_r − baseR and Θ at the last residual
}

// A block is some of the directions X, from the given one on, with room for ∇F
// times them. All blocks share that room.
type block struct {
	first    int
	x, image *mat.Dense
}

// Up to smallImage numbers (32 MB), a proposer holds all of ∇F·X and its own copy
// of Ψ. Beyond that it holds an eighth of the one and none of the other. More
// blocks would save little, and each is another pass over ∇F and Ψ.
const (
	smallImage = 1 << 22
	maxBlocks  = 8
)

// blockHeight returns how many of count products, each m long, to take at a time.
func blockHeight(count, m int) int {
	return min(count, max(smallImage/m, (count+maxBlocks-1)/maxBlocks))
}

func newReduced(p *Problem, s *Subspace) *reduced {
	n, m := p.Dims()
	r := s.Rank()
	sys := &reduced{
		e: p.NewEvaluator(), lambda: s.Lambda, shrink: make([]float64, r),
		phi: slices.Concat(s.Phi...), x: make([]float64, r*n),
		inner: make([]float64, r*r), miss: make([]float64, m),
		base: make([]float64, n), baseR: make([]float64, r),
		xiR: make([]float64, r), shift: make([]float64, r), theta: make([]float64, r),
	}
	for i, lambda := range s.Lambda {
		sys.shrink[i] = 1 / math.Hypot(1, lambda)
		p.prior.Color(sys.x[i*n:(i+1)*n], s.Phi[i])
	}
	height := blockHeight(r, m)
	image := make([]float64, height*m)
	for first := 0; first < r; first += height {
		k := min(height, r-first)
		sys.blocks = append(sys.blocks, block{first, mat.NewDense(k, n, sys.x[first*n:][:k*n]), mat.NewDense(k, m, image[:k*m])})
	}
	if len(sys.blocks) > 1 {
		sys.left = newSharedLeft(s.Psi, p.noise)
	} else {
		sys.left = newFormedLeft(s.Psi, p.noise)
	}
	return sys
}

// project sets ξ_r from the reference draw ξ. The caller may then change ξ_r, and
// the part of ξ beyond the subspace.
func (s *reduced) project(xi []float64) {
	vec.DotRows(s.xiR, s.phi, len(xi), xi)
	copy(s.baseR, s.xiR)
}

// begin fixes the part of v beyond the subspace, as that of the projected ξ.
func (s *reduced) begin(xi []float64) {
	s.e.problem.Unwhiten(s.base, xi)
	s.anchored = false
}

// Residual stores Θ − ξ_r in r.
func (s *reduced) Residual(r, vr []float64) error {
	s.moveTo(vr)
	if err := s.e.Update(); err != nil {
		return err
	}
	s.compare(r, vr)
	return nil
}

// moveTo sets u from v_r.
func (s *reduced) moveTo(vr []float64) {
	vec.Axpby(s.shift, 1, vr, -1, s.baseR)
	vec.AddRows(s.e.U, s.base, s.x, len(s.base), s.shift)
	if !s.anchored {
		copy(s.base, s.e.U)
		copy(s.baseR, vr)
		s.anchored = true
	}
}

// compare sets Θ from F, and stores Θ − ξ_r in r.
func (s *reduced) compare(r, vr []float64) {
	vec.Axpby(s.miss, 1, s.e.F, -1, s.e.problem.data)
	s.left.apply(s.theta, s.miss)
	for i := range r {
		s.theta[i] = s.shrink[i] * (vr[i] + s.lambda[i]*s.theta[i])
		r[i] = s.theta[i] - s.xiR[i]
	}
}

// Jacobian stores ∇Θ = (Λ² + I)^(−1/2)·(I + Λ·Ψᵀ·∇G·Φ) in a.
func (s *reduced) Jacobian(a []float64) error {
	if s.inFloat32 {
		if err := s.jacobian(a, s.e.applyBatch32); !errors.Is(err, ErrUndefined) {
			return err
		}
	}
	return s.jacobian(a, s.e.applyBatch)
}

func (s *reduced) jacobian(a []float64, applyBatch func(dy, du *mat.Dense) error) error {
	for _, b := range s.blocks {
		if err := applyBatch(b.image, b.x); err != nil {
			return err
		}
		s.left.applyRows(s.inner[b.first:], b.image)
	}
	s.assemble(a)
	return nil
}

// assemble stores ∇Θ in a, from the products of the last Jacobian.
func (s *reduced) assemble(a []float64) {
	r := len(s.lambda)
	for i, shrink := range s.shrink {
		row, factor := a[i*r:(i+1)*r], shrink*s.lambda[i]
		for j, entry := range s.inner[i*r:][:r] {
			row[j] = factor * entry
		}
		row[i] += shrink
	}
}

// pullBack stores (∇F·X)ᵀ·dy in dst, at the point of the last Jacobian. A lone
// block still has its products.
func (s *reduced) pullBack(dst, dy []float64) error {
	for _, b := range s.blocks {
		if len(s.blocks) > 1 {
			if err := s.e.applyBatch(b.image, b.x); err != nil {
				return err
			}
		}
		image := b.image.RawMatrix()
		vec.DotRows(dst[b.first:][:image.Rows], image.Data, image.Stride, dy)
	}
	return nil
}

// logWeight is −log|det ∇Θ| − ½‖G‖² − ½‖v_r‖² + ½‖Θ‖² at the last residual.
func (s *reduced) logWeight(vr []float64, logDet float64) float64 {
	return -logDet - (vec.Dot(s.e.G, s.e.G)+vec.Dot(vr, vr)-vec.Dot(s.theta, s.theta))/2
}
