package poisson

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/rto"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func evaluate(t testing.TB, m *Model, u []float64) []float64 {
	t.Helper()
	y := make([]float64, len(m.sensors))
	check(t, m.Evaluate(y, u))
	return y
}

// awkward points lie in elements at the boundary, on it, on a cut between strips,
// and twice in one place.
var awkward = []Point{{0.3, 0.71}, {0.01, 0.02}, {0.99, 0.4}, {0.6, 0.995}, {0.5, 0.25}, {0, 0.5}, {0.2, 1}, {1, 1}, {0.3, 0.71}}

// For κ = 1, separating the variables gives
//
//	p = 5x(1−x) − Σ 40/(kπ)³·sin(kπx)·cosh(kπ(y−½))/cosh(kπ/2) over odd k.
func TestSecondOrderConvergenceToTheSeries(t *testing.T) {
	const x, y = 0.25, 0.625
	want := 5 * x * (1 - x)
	for k := math.Pi; k < 100; k += 2 * math.Pi {
		want -= 40 / (k * k * k) * math.Sin(k*x) * math.Cosh(k*(y-0.5)) / math.Cosh(k/2)
	}
	missed := func(elements int) float64 {
		m := samplertest.Must(New(Config{elements, []Point{{x, y}}}))(t)
		return evaluate(t, m, make([]float64, Cells*Cells))[0] - want
	}
	if coarse, fine := missed(32), missed(64); !(math.Abs(coarse/fine-4) < 0.02) {
		t.Errorf("the errors are %g and %g, whose ratio should be 4", coarse, fine)
	}
}

// denseSolve assembles the whole matrix from the one-dimensional ones, and
// interpolates with hat functions.
func denseSolve(t *testing.T, n int, u []float64, points []Point) (y []float64) {
	slope, mass := [2]float64{1, -1}, [2]float64{1.0 / 3, 1.0 / 6}
	k, inner := mat.NewDense((n-1)*(n-1), (n-1)*(n-1), nil), func(i, j int) bool { return i%n != 0 && j%n != 0 }
	for e := range n * n {
		kappa := math.Exp(u[e/n*Cells/n*Cells+e%n*Cells/n])
		for pair := range 16 {
			i, j, p, q := e%n+pair&1, e/n+pair>>1&1, e%n+pair>>2&1, e/n+pair>>3
			if row, column := (j-1)*(n-1)+i-1, (q-1)*(n-1)+p-1; inner(i, j) && inner(p, q) {
				k.Set(row, column, k.At(row, column)+kappa*(slope[(i^p)&1]*mass[(j^q)&1]+mass[(i^p)&1]*slope[(j^q)&1]))
			}
		}
	}
	var p mat.VecDense
	check(t, p.SolveVec(k, mat.NewVecDense((n-1)*(n-1), slices.Repeat([]float64{10 / float64(n*n)}, (n-1)*(n-1)))))
	hat := func(x float64, node int) float64 { return max(0, 1-math.Abs(x*float64(n)-float64(node))) }
	y = make([]float64, len(points))
	for o, point := range points {
		for node := range p.Len() {
			y[o] += p.AtVec(node) * hat(point.X1, node%(n-1)+1) * hat(point.X2, node/(n-1)+1)
		}
	}
	return y
}

func TestAgainstADenseSolve(t *testing.T) {
	u := vectest.Random(1, Cells*Cells)
	floats.Scale(3, u)
	for _, n := range []int{8, 16, 24} {
		want := denseSolve(t, n, u, awkward)
		vectest.Levels(t, func(t *testing.T, level cpu.Level) {
			m := samplertest.Must(newAtLevel(Config{n, awkward}, level))(t)
			vectest.Near(t, fmt.Sprint(n, " elements"), evaluate(t, m, u), want, 1e-11)
		})
	}
}

func TestDerivatives(t *testing.T) {
	const n, directions, step = Cells * Cells, 7, 1e-5
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		model, m := samplertest.Must(newAtLevel(Config{24, awkward}, level))(t), len(awkward)
		u, y := vectest.Random(1, n), make([]float64, m)
		stale := samplertest.Must(model.Linearize(y, BenchmarkTruth(), nil))(t)
		l := samplertest.Must(model.Linearize(y, u, stale))(t).(*linearization)

		du, batch, jacobian := mat.NewDense(directions, n, vectest.Random(2, directions*n)), mat.NewDense(directions, m, nil), mat.NewDense(m, n, nil)
		check(t, l.ApplyBatch(batch, du))
		check(t, l.Jacobian(jacobian))
		for i := range directions {
			moved := func(by float64) []float64 {
				return evaluate(t, model, floats.AddScaledTo(make([]float64, n), u, by, du.RawRowView(i)))
			}
			difference := floats.SubTo(make([]float64, m), moved(step), moved(-step))
			floats.Scale(0.5/step, difference)
			check(t, l.Apply(y, du.RawRowView(i)))
			vectest.Near(t, "Apply", y, difference, 1e-8)
			vectest.Near(t, "ApplyBatch", batch.RawRowView(i), y, 1e-13)
			var product mat.VecDense
			product.MulVec(jacobian, du.RowView(i))
			vectest.Near(t, "Jacobian", product.RawVector().Data, y, 1e-13)
		}

		dy, adjoint := vectest.Random(3, m), make([]float64, n)
		check(t, l.ApplyAdjoint(adjoint, dy))
		var want mat.VecDense
		want.MulVec(jacobian.T(), mat.NewVecDense(m, dy))
		vectest.Near(t, "ApplyAdjoint", adjoint, want.RawVector().Data, 1e-13)

		if allocations := testing.AllocsPerRun(2, func() {
			check(t, errors.Join(l.moveTo(y, u), l.Apply(y, u), l.ApplyAdjoint(adjoint, dy), l.Jacobian(jacobian)))
		}); allocations > 0 {
			t.Errorf("a solve and its derivatives allocate %v times", allocations)
		}
	})
}

func TestUndefinedLeavesNothingBehind(t *testing.T) {
	m := samplertest.Must(New(BenchmarkConfig()))(t)
	want := evaluate(t, m, BenchmarkTruth())
	l, y := m.newLinearization(), make([]float64, len(want))
	for _, bad := range []float64{800, -800, 709.7, math.NaN()} {
		u := BenchmarkTruth()
		u[27] = bad
		if err := l.moveTo(y, u); !errors.Is(err, rto.ErrUndefined) && bad != 709.7 {
			t.Errorf("log κ = %v gave %v", bad, err)
		}
		check(t, l.moveTo(y, BenchmarkTruth()))
		if !slices.Equal(y, want) {
			t.Errorf("log κ = %v changed the next solve", bad)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for _, c := range []Config{{0, awkward}, {12, awkward}, {2048, awkward}, {8, nil}, {8, []Point{{1.01, 0}}}, {8, []Point{{0, math.NaN()}}}} {
		if _, err := New(c); err == nil {
			t.Errorf("%v was accepted", c)
		}
	}
	l := samplertest.Must(New(Config{8, awkward}))(t).newLinearization()
	u, y := BenchmarkTruth(), make([]float64, len(awkward))
	for i, err := range []error{
		l.Evaluate(y, u[1:]), l.Evaluate(y[1:], u), l.Apply(y[1:], u), l.ApplyAdjoint(u[1:], y), l.Jacobian(mat.NewDense(len(u), len(y), nil)),
		l.ApplyBatch(mat.NewDense(1, len(y), nil), mat.NewDense(2, len(u), nil)), l.ApplyBatch(mat.NewDense(1, 2, nil), mat.NewDense(1, len(u), nil)),
	} {
		if err == nil || errors.Is(err, rto.ErrUndefined) {
			t.Errorf("wrong length %d gave %v", i, err)
		}
	}
}
