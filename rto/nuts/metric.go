package nuts

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// maxDense is the most parameters for a dense metric. The last window of the
// default warm-up has 425 draws, which say little about a larger matrix.
const maxDense = 300

// A metric is the square root S of the approximation's covariance, with the
// second moments from which warm-up refits it.
//
// A refit replaces S by S·T. With A the covariance of the window's x, and B that
// of its ∇U, T·Tᵀ is the geometric mean of A and B⁻¹. For a Gaussian posterior
// that is exact however little the chain has moved.
type metric interface {
	// color stores centre + S·x in v, which may be centre.
	color(v, centre, x []float64)
	// colorAdjoint stores Sᵀ·g in dst.
	colorAdjoint(dst, g []float64)
	// observe adds weight times the squares of two deviations, of x and of ∇U.
	observe(weight float64, dx, dg []float64)
	// refit forgets the moments, which are of count draws. It replaces each
	// position by T⁻¹ times it, and each gradient by Tᵀ times it.
	refit(count float64, positions, gradients [][]float64)
	// storage returns the numbers that a refit changes, and the moments.
	storage() (root, moments []float64)
}

func newMetric(l rto.Laplace) metric {
	n := len(l.Centre)
	m := &lowRank{
		directions: slices.Concat(l.Directions...), scales: slices.Repeat([]float64{1}, n),
		moments: make([]float64, 2*n), scaled: make([]float64, n), along: make([]float64, len(l.Precisions)),
	}
	for _, precision := range l.Precisions {
		m.stretches = append(m.stretches, 1/math.Sqrt(precision)-1)
	}
	if n <= maxDense {
		return newDense(m, n)
	}
	return m
}

// A lowRank metric is S = (I + Φ·diag(stretches)·Φᵀ)·diag(scales). The mode gives
// the first factor, and warm-up the second.
type lowRank struct {
	directions []float64 // the rows of Φᵀ
	stretches  []float64
	scales     []float64
	moments    []float64 // the diagonals of A and B, times the number of draws

	scaled, along []float64 // work space
}

// stretch stores the first factor times x in dst.
func (m *lowRank) stretch(dst, x []float64) {
	vec.DotRows(m.along, m.directions, len(x), x)
	for i, stretch := range m.stretches {
		m.along[i] *= stretch
	}
	vec.AddRows(dst, x, m.directions, len(x), m.along)
}

func (m *lowRank) color(v, centre, x []float64) {
	for i, scale := range m.scales {
		m.scaled[i] = scale * x[i]
	}
	m.stretch(m.scaled, m.scaled)
	vec.Axpby(v, 1, centre, 1, m.scaled)
}

func (m *lowRank) colorAdjoint(dst, g []float64) {
	m.stretch(dst, g)
	for i, scale := range m.scales {
		dst[i] *= scale
	}
}

func (m *lowRank) observe(weight float64, dx, dg []float64) {
	for i := range dx {
		m.moments[i] += weight * dx[i] * dx[i]
		m.moments[len(dx)+i] += weight * dg[i] * dg[i]
	}
}

func (m *lowRank) refit(_ float64, positions, gradients [][]float64) {
	const inertia = 5 // the draws that the old scale is worth, as in Stan
	for i := range m.scales {
		a, b := m.moments[i]+inertia, m.moments[len(m.scales)+i]+inertia
		t := math.Sqrt(math.Sqrt(a / b))
		if !(t > 0 && finite(t)) {
			continue
		}
		m.scales[i] *= t
		for _, x := range positions {
			x[i] /= t
		}
		for _, g := range gradients {
			g[i] *= t
		}
	}
	clear(m.moments)
}

func (m *lowRank) storage() (root, moments []float64) { return m.scales, m.moments }
