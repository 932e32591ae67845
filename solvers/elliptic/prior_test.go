package elliptic

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

func TestPriorIdentities(t *testing.T) {
	for _, n := range []int{2, 3, 9, 41, 641, 10241} {
		prior, err := NewPrior(n)
		must(t, err)
		vectest.Near(t, "mean", prior.Mean(), make([]float64, n), 0)
		v, z := normals(1, n), normals(2, n)
		u, back := make([]float64, n), make([]float64, n)
		prior.Color(u, v)

		size := float64(n)
		tolerance := 1e-15 * size * math.Sqrt(size) // v₀ magnifies the rounding of n terms by n
		defined := []float64{size * (u[0] + u[n-1])}
		for j := 1; j < n; j++ {
			defined = append(defined, math.Sqrt(size)*(u[j]-u[j-1]))
		}
		vectest.Near(t, "the defining equations", defined, v, tolerance)
		prior.Whiten(back, u)
		vectest.Near(t, "S⁻¹·S·v", back, v, tolerance)
		prior.ColorAdjoint(back, z)
		vectest.Near(t, "adjoint identity", []float64{floats.Dot(back, v)}, []float64{floats.Dot(z, u)}, 1e-15*size)
	}
}
