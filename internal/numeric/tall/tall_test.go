package tall

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(m, n int) *mat.Dense {
	random, a := rand.New(rand.NewPCG(uint64(m), uint64(n))), mat.NewDense(m, n, nil)
	a.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, a)
	return a
}

func TestQTakesRToTheMatrixAndBack(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {7, 3}, {blockRows, 2}, {2*blockRows + 1, 9}} {
		for _, c := range []float64{0, 1} {
			m, n := size[0], size[1]
			a, f := randomMatrix(m, n), NewQR(m, n)
			a.SetCol(n/2, make([]float64, m))
			f.A.Copy(a)
			f.Factor(c)
			for j := range n {
				want := slices.Concat(make([]float64, n), mat.Col(nil, j, a))
				want[j] = c
				r := slices.Concat(f.Column(j), make([]float64, m))
				got := slices.Clone(r)
				f.Apply(got[:n], got[n:])
				if !floats.EqualApprox(got, want, 1e-13) {
					t.Errorf("%d×%d under %v·I: Q·R differs in column %d", m, n, c, j)
				}
				f.ApplyTranspose(want[:n], want[n:])
				if !floats.EqualApprox(want, r, 1e-13) || floats.Norm(r[j+1:], 1) != 0 {
					t.Errorf("%d×%d under %v·I: Qᵀ·A is not R in column %d", m, n, c, j)
				}
			}
		}
	}
}

func TestJacobiAgreesWithGonum(t *testing.T) {
	for _, n := range []int{1, 2, 5, 30} {
		a := randomMatrix(n, n)
		rows, q, squares := mat.DenseCopyOf(a), mat.NewDense(n, n, nil), make([]float64, n)
		converged := Orthogonalize(rows.RawMatrix().Data, q.RawMatrix().Data, squares, make([]float64, n))
		var rotated mat.Dense
		rotated.Mul(q, a)
		if !converged || !mat.EqualApprox(&rotated, rows, 1e-12) {
			t.Errorf("n = %d: the rotations do not give the rows", n)
		}
		var svd mat.SVD
		svd.Factorize(a, mat.SVDNone)
		slices.Sort(squares)
		for i, want := range svd.Values(nil) {
			if got := math.Sqrt(squares[n-1-i]); !(math.Abs(got-want) < 1e-12) {
				t.Errorf("n = %d: singular value %d is %v, want %v", n, i, got, want)
			}
		}
	}
}
