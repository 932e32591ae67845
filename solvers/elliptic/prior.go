package elliptic

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Prior is the paper's random walk on n nodes: u = S·v, where
//
//	n·(u₀ + uₙ₋₁) = v₀,   √n·(uⱼ − uⱼ₋₁) = vⱼ.
type Prior struct {
	mean []float64
	root float64 // √n
}

var _ rto.Prior = (*Prior)(nil)

// NewPrior returns the prior on a grid of the given size.
func NewPrior(nodes int) (*Prior, error) {
	if err := checkNodes(nodes); err != nil {
		return nil, err
	}
	return &Prior{make([]float64, nodes), math.Sqrt(float64(nodes))}, nil
}

// Mean returns the mean, zero, which the caller must not change.
func (p *Prior) Mean() []float64 { return p.mean }

// Color stores S·v in dst.
func (p *Prior) Color(dst, v []float64) {
	n := len(p.mean)
	dst[0] = (v[0]/float64(n) - vec.Sum(v[1:n])/p.root) / 2
	runningSum(cpu.Best(), dst[1:n], v[1:n], dst[0], 1/p.root)
}

// ColorAdjoint stores Sᵀ·z in dst.
func (p *Prior) ColorAdjoint(dst, z []float64) {
	n := len(p.mean)
	half := vec.Sum(z[:n]) / 2
	dst[0] = half / float64(n)
	runningSum(cpu.Best(), dst[1:n], z[:n-1], half/p.root, -1/p.root)
}

// Whiten stores S⁻¹·z in dst.
func (p *Prior) Whiten(dst, z []float64) {
	n := len(p.mean)
	dst[0] = float64(n) * (z[0] + z[n-1])
	for j := 1; j < n; j++ {
		dst[j] = p.root * (z[j] - z[j-1])
	}
}
