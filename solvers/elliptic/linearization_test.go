package elliptic

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/rto"
)

type derivatives interface {
	rto.Linearization
	rto.BatchApplier
	rto.Jacobianer
	rto.HessianApplier
}

func linearize(t testing.TB, m *Model, u []float64, reuse rto.Linearization) derivatives {
	t.Helper()
	at, err := m.Linearize(make([]float64, len(m.sensors)), u, reuse)
	must(t, err)
	return at.(derivatives)
}

func step(u []float64, h float64, du []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(u)), u, h, du)
}

// The remainder after the linear term falls as h², and after the quadratic one
// as h³.
func TestTaylor(t *testing.T) {
	grids(t, func(t *testing.T, m *Model, _ []float64) {
		n, k := m.Dims()
		u, du, weights := normals(1, n), normals(2, n), normals(3, k)
		at, dy, curved := linearize(t, m, u, nil), make([]float64, k), make([]float64, n)
		must(t, at.Apply(dy, du))
		must(t, at.ApplyHessian(curved, weights, du))
		remainder := func(h, curvature float64) float64 {
			change := step(evaluate(t, m, step(u, h, du)), -1, evaluate(t, m, u))
			return floats.Dot(weights, step(change, -h, dy)) - h*h/2*curvature
		}
		for order, curvature := range map[float64]float64{2: 0, 3: floats.Dot(du, curved)} {
			if slope := math.Log2(remainder(2e-3, curvature) / remainder(1e-3, curvature)); !(math.Abs(slope-order) < 0.2) {
				t.Errorf("the remainder has order %g, want %g", slope, order)
			}
		}
	})
}

func TestProductsAgree(t *testing.T) {
	grids(t, func(t *testing.T, m *Model, _ []float64) {
		const rows = 2*batch + 3
		n, k := m.Dims()
		at, jacobian := linearize(t, m, normals(1, n), nil), mat.NewDense(k, n, normals(2, k*n))
		must(t, at.Jacobian(jacobian))

		// Views, so that strides differ from widths.
		du := mat.NewDense(rows, n+3, normals(3, rows*(n+3))).Slice(0, rows, 1, n+1).(*mat.Dense)
		dy := mat.NewDense(rows, k+2, nil).Slice(0, rows, 2, k+2).(*mat.Dense)
		must(t, at.ApplyBatch(dy, du))
		var want mat.Dense
		want.Mul(du, jacobian.T())
		weights, one, back := normals(4, k), make([]float64, k), normals(5, n)
		must(t, at.ApplyAdjoint(back, weights))
		for i := range rows {
			must(t, at.Apply(one, du.RawRowView(i)))
			vectest.Near(t, "Apply", one, want.RawRowView(i), 1e-14)
			vectest.Near(t, "ApplyBatch", dy.RawRowView(i), want.RawRowView(i), 1e-14)
			vectest.Near(t, "adjoint identity", []float64{floats.Dot(back, du.RawRowView(i))}, []float64{floats.Dot(weights, one)}, 1e-14)
		}
	})
}

func TestHessianDifferencesTheAdjoint(t *testing.T) {
	grids(t, func(t *testing.T, m *Model, _ []float64) {
		const h = 1e-5
		n, k := m.Dims()
		u, du, weights := normals(1, n), normals(2, n), normals(3, k)
		got, ahead, behind := normals(4, n), make([]float64, n), make([]float64, n)
		must(t, linearize(t, m, u, nil).ApplyHessian(got, weights, du))
		must(t, linearize(t, m, step(u, h, du), nil).ApplyAdjoint(ahead, weights))
		must(t, linearize(t, m, step(u, -h, du), nil).ApplyAdjoint(behind, weights))
		want := step(ahead, -1, behind)
		floats.Scale(1/(2*h), want)
		vectest.Near(t, "Hessian", got, want, 100*h*h*floats.Norm(want, math.Inf(1)))
	})
}

func TestReuseForgets(t *testing.T) {
	m := newModel(t, 41, scattered)
	u, du := normals(1, 41), normals(2, 41)
	got, want := make([]float64, len(scattered)), make([]float64, len(scattered))
	must(t, linearize(t, m, u, nil).Apply(want, du))
	for _, earlier := range []*Model{m, newModel(t, 7, scattered)} {
		n, _ := earlier.Dims()
		old := linearize(t, earlier, normals(3, n), nil)
		must(t, old.Apply(got, normals(4, n)))
		must(t, linearize(t, m, u, old).Apply(got, du))
		vectest.Near(t, "Apply", got, want, 0)
	}
}

func TestNoAllocation(t *testing.T) {
	const n, k = 641, 9
	m := newModel(t, n, PaperSensors())
	prior, err := NewPrior(n)
	must(t, err)
	u, du, y := normals(1, n), make([]float64, n), make([]float64, k)
	at, wide, square := linearize(t, m, u, nil), mat.NewDense(k, n, nil), mat.NewDense(k, k, nil)
	var reuse rto.Linearization = at
	if count := testing.AllocsPerRun(10, func() {
		_, err := m.Linearize(y, u, reuse)
		must(t, err)
		must(t, at.Apply(y, u))
		must(t, at.ApplyAdjoint(du, y))
		must(t, at.Jacobian(wide))
		must(t, at.ApplyBatch(square, wide))
		must(t, at.ApplyHessian(du, y, u))
		prior.Color(du, u)
		prior.ColorAdjoint(du, u)
		prior.Whiten(du, u)
		Conductivity(du, u)
	}); count != 0 {
		t.Errorf("%g allocations", count)
	}
}
