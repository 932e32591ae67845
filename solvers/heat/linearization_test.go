package heat

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// forEachProblem runs a test on the paper's problem and on awkward ones.
func forEachProblem(t *testing.T, test func(t *testing.T, m *Model, u []float64)) {
	loose := scattered([2]int{8, 4}, 2)
	loose.Tolerance = 0.9
	for _, c := range []Config{
		PaperConfig(), loose, scattered([2]int{2, 2}, 1), scattered([2]int{3, 13}, 4),
		scattered([2]int{13, 7}, 16), scattered([2]int{31, 2}, 7), scattered([2]int{22, 19}, 35),
	} {
		t.Run(fmt.Sprint(c.Elements), func(t *testing.T) { test(t, newModel(t, c), priorDraw(t, c.Elements, 1)) })
	}
}

func TestTaylorRemainderIsThirdOrder(t *testing.T) {
	forEachProblem(t, func(t *testing.T, m *Model, u []float64) {
		du, dy := normals(2, len(u)), make([]float64, m.observations)
		check(t, linearize(t, m, u).Apply(dy, du))
		centralError := func(step float64) float64 {
			y := evaluate(t, m, floats.AddScaledTo(make([]float64, len(u)), u, step, du))
			floats.Sub(y, evaluate(t, m, floats.AddScaledTo(make([]float64, len(u)), u, -step, du)))
			floats.Scale(0.5/step, y)
			return relativeError(y, dy)
		}
		if coarse, fine := centralError(1e-2), centralError(1e-3); !(math.Abs(coarse/fine-100) < 2) {
			t.Errorf("central differences miss by %.3g and %.3g, want a ratio of 100", coarse, fine)
		}
	})
}

func TestAllProductsAgree(t *testing.T) {
	forEachProblem(t, func(t *testing.T, m *Model, u []float64) {
		n, observations := m.Dims()
		at := linearize(t, m, u)
		// Views with spare columns and stale contents, as callers may pass.
		view := func(seed uint64, rows, columns int) *mat.Dense {
			return normalMatrix(seed, rows, columns+3).Slice(0, rows, 1, columns+1).(*mat.Dense)
		}
		jacobian := view(2, observations, n)
		check(t, at.Jacobian(jacobian))
		for _, rows := range []int{1, 14, 5} {
			du, dy := view(3, rows, n), view(4, rows, observations)
			check(t, at.ApplyBatch(dy, du))
			for i := range rows {
				single, product := normals(5, observations), mat.NewVecDense(observations, nil)
				check(t, at.Apply(single, du.RawRowView(i)))
				product.MulVec(jacobian, du.RowView(i))
				within(t, "ApplyBatch", dy.RawRowView(i), single, 1e-10)
				within(t, "Jacobian", product.RawVector().Data, single, 1e-10)
			}
		}
		dy, du, want := normals(6, observations), normals(7, n), mat.NewVecDense(n, nil)
		check(t, at.ApplyAdjoint(du, dy))
		want.MulVec(jacobian.T(), mat.NewVecDense(observations, dy))
		within(t, "ApplyAdjoint", du, want.RawVector().Data, 1e-10)
	})
}
