package rto

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A leftFactor is Ψᵀ·S_obs⁻¹, which takes a change in F to r coordinates.
type leftFactor interface {
	// apply stores the product with dy in dst. It may overwrite dy.
	apply(dst, dy []float64)
	// applyRows stores the product with row j of dy in column j of dst, whose rows
	// are r long. It may overwrite dy.
	applyRows(dst []float64, dy *mat.Dense)
}

// A formedLeft holds the r×m matrix itself, which is the fastest way.
type formedLeft struct {
	r       int
	entries []float64
}

func newFormedLeft(psi [][]float64, noise *Noise) *formedLeft {
	l := &formedLeft{len(psi), slices.Concat(psi...)}
	for row := range slices.Chunk(l.entries, max(1, noise.size())) {
		noise.whitenAdjoint(row)
	}
	return l
}

func (l *formedLeft) apply(dst, dy []float64) { vec.DotRows(dst, l.entries, len(dy), dy) }

func (l *formedLeft) applyRows(dst []float64, dy *mat.Dense) {
	k, m := dy.Dims()
	vec.MulTransposed(l.r, k, m, l.entries, m, dy.RawMatrix().Data, m, dst, l.r)
}

// A sharedLeft reads Ψ from the subspace, so that all proposers share one copy.
type sharedLeft struct {
	psi   [][]float64
	noise *Noise
	panel []float64 // panelWidth entries of each vector of Ψ
	term  []float64 // the panel's share of a product
}

// panelWidth columns at rank 150 take 600 kB, and stay in the second-level cache.
const panelWidth = 512

func newSharedLeft(psi [][]float64, noise *Noise) *sharedLeft {
	r := len(psi)
	return &sharedLeft{psi, noise, make([]float64, r*panelWidth), make([]float64, r*r)}
}

func (l *sharedLeft) apply(dst, dy []float64) {
	l.noise.whiten(dy)
	for i, psi := range l.psi {
		dst[i] = vec.Dot(psi, dy)
	}
}

func (l *sharedLeft) applyRows(dst []float64, dy *mat.Dense) {
	r := len(l.psi)
	k, m := dy.Dims()
	for j := range k {
		l.noise.whiten(dy.RawRowView(j))
	}
	for i := range r {
		clear(dst[i*r:][:k])
	}
	for first := 0; first < m; first += panelWidth {
		width := min(panelWidth, m-first)
		for i, psi := range l.psi {
			copy(l.panel[i*width:], psi[first:][:width])
		}
		vec.MulTransposed(r, k, width, l.panel, width, dy.RawMatrix().Data[first:], m, l.term, k)
		for i := range r {
			vec.Axpy(dst[i*r:][:k], 1, l.term[i*k:][:k])
		}
	}
}
