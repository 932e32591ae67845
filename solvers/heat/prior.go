package heat

import (
	"fmt"
	"math"
	"sync"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Prior is the Gaussian field that solves −Δu + γu = amplitude × white
// noise, with no flux across the boundary. With bilinear elements on the grid
// of element centres, their stiffness matrix K and their lumped mass matrix M,
//
//	u = S·v,   S = amplitude·(K + γM)⁻¹·M^½.
//
// It implements [rto.Prior].
//
// K + γM is a sum of Kronecker products whose factors along x2 share their
// eigenvectors, the cosines. In that basis it is one tridiagonal system along
// x1 for each cosine.
type Prior struct {
	mesh             mesh
	gamma, amplitude float64
	mean             []float64

	color, adjoint transform
	// The LDLᵀ factors of the tridiagonal systems, side by side: nx×ny.
	lower, inversePivot []float64
	scratch             sync.Pool // of *[]float64, nx×ny
}

// A transform is S or Sᵀ on an nx×ny array: multiply by in from the right,
// scale the rows by before, solve, scale them by after, and multiply by out.
type transform struct{ in, before, after, out []float64 }

// DefaultAmplitude returns √(4πγ), which gives u unit variance on an unbounded
// domain.
func DefaultAmplitude(gamma float64) float64 { return math.Sqrt(4 * math.Pi * gamma) }

// NewPrior returns the prior for a mesh with the given numbers of elements.
func NewPrior(elements [2]int, gamma, amplitude float64) (*Prior, error) {
	if err := validateElements(elements); err != nil {
		return nil, err
	}
	if !positive(gamma) {
		return nil, fmt.Errorf("heat: the prior's gamma is %g; it must be positive and finite", gamma)
	}
	if !positive(amplitude) {
		return nil, fmt.Errorf("heat: the prior's amplitude is %g; it must be positive and finite", amplitude)
	}
	m := newMesh(elements)
	p := &Prior{mesh: m, gamma: gamma, amplitude: amplitude, mean: make([]float64, m.elements())}
	p.scratch.New = func() any { return new(make([]float64, m.elements())) }
	p.makeTransforms()
	if !p.factorize() {
		return nil, fmt.Errorf("heat: the prior's gamma, %g, is lost in rounding on this mesh; raise it", gamma)
	}
	return p, nil
}

// share is the number of intervals that touch point i of n in a row, halved.
func share(i, n int) float64 {
	if i == 0 || i == n-1 {
		return 0.5
	}
	return 1
}

func (p *Prior) makeTransforms() {
	nx, ny := p.mesh.nx, p.mesh.ny
	root, ones := make([]float64, nx), make([]float64, nx)
	for i := range nx {
		root[i], ones[i] = p.amplitude*math.Sqrt(share(i, nx)*p.mesh.h1), 1
	}
	square := func() []float64 { return make([]float64, ny*ny) }
	p.color = transform{square(), root, ones, square()}
	p.adjoint = transform{square(), ones, root, square()}
	for j := range ny {
		for k := range ny {
			// The cosines are orthonormal under the lumped mass.
			norm := math.Sqrt(2 * share(k, ny) / (float64(ny-1) * p.mesh.h2))
			cosine := norm * math.Cos(math.Pi*float64(j*k%(2*ny-2))/float64(ny-1))
			weighted := cosine * math.Sqrt(share(j, ny)*p.mesh.h2)
			p.color.in[j*ny+k], p.color.out[k*ny+j] = weighted, cosine
			p.adjoint.in[j*ny+k], p.adjoint.out[k*ny+j] = cosine, weighted
		}
	}
}

// factorize reports whether every pivot stands clear of rounding error.
func (p *Prior) factorize() bool {
	nx, ny, h1, h2 := p.mesh.nx, p.mesh.ny, p.mesh.h1, p.mesh.h2
	p.lower, p.inversePivot = make([]float64, nx*ny), make([]float64, nx*ny)
	for k := range ny {
		// Cosine k has stiffness λ and consistent mass μ.
		sine := 2 * math.Sin(math.Pi*float64(k)/float64(2*ny-2))
		lambda, mu := sine*sine/(h2*h2), 1-sine*sine/6
		diagonal, off := 2*mu/h1+2*lambda*h1/3+p.gamma*h1, lambda*h1/6-mu/h1
		multiplier := 0.0
		for i := range nx {
			pivot := share(i, nx)*diagonal - multiplier*off
			if !(pivot > 1e-10*diagonal) {
				return false
			}
			multiplier = off / pivot
			p.lower[i*ny+k], p.inversePivot[i*ny+k] = multiplier, 1/pivot
		}
	}
	return true
}

// Mean returns zeros, which the caller must not change.
func (p *Prior) Mean() []float64 { return p.mean }

// Color stores S·v in dst.
func (p *Prior) Color(dst, v []float64) { p.apply(p.color, dst, v) }

// ColorAdjoint stores Sᵀ·z in dst.
func (p *Prior) ColorAdjoint(dst, z []float64) { p.apply(p.adjoint, dst, z) }

func (p *Prior) apply(t transform, dst, src []float64) {
	nx, ny := p.mesh.nx, p.mesh.ny
	held := p.scratch.Get().(*[]float64)
	defer p.scratch.Put(held)
	modes := *held
	row := func(a []float64, i int) []float64 { return a[i*ny:][:ny] }

	clear(modes)
	vec.MulAdd(nx, ny, ny, 1, src, ny, t.in, ny, modes, ny)
	// Until the last product, dst is free to hold what one row passes to the next.
	carry := row(dst, 0)
	clear(carry)
	for i := range nx {
		x, lower, scale := row(modes, i), row(p.lower, i), t.before[i]
		for k := range x {
			x[k] = scale*x[k] - carry[k]
			carry[k] = lower[k] * x[k]
		}
	}
	clear(carry)
	for i := nx - 1; i >= 0; i-- {
		x, lower, inverse, scale := row(modes, i), row(p.lower, i), row(p.inversePivot, i), t.after[i]
		for k := range x {
			carry[k] = inverse[k]*x[k] - lower[k]*carry[k]
			x[k] = scale * carry[k]
		}
	}
	clear(dst)
	vec.MulAdd(nx, ny, ny, 1, modes, ny, t.out, ny, dst, ny)
}

// Whiten stores S⁻¹·z in dst.
func (p *Prior) Whiten(dst, z []float64) {
	nx, ny := p.mesh.nx, p.mesh.ny
	centres := mesh{nx - 1, ny - 1, p.mesh.h1, p.mesh.h2}
	centres.multiply(dst, centres.stiffness(), z)
	for i := range dst {
		mass := share(i/ny, nx) * share(i%ny, ny) * centres.h1 * centres.h2
		dst[i] = (dst[i] + p.gamma*mass*z[i]) / (p.amplitude * math.Sqrt(mass))
	}
}
