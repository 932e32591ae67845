package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func checkProduct(t *testing.T, what string, a mat.Matrix, x, want []float64) {
	t.Helper()
	var got mat.VecDense
	got.MulVec(a, mat.NewVecDense(len(x), x))
	if !floats.EqualApprox(got.RawVector().Data, want, 1e-9) {
		t.Errorf("%s is wrong at size %d", what, len(x))
	}
}

func TestLUAgainstGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 9, 15, 16, 17, 33, 81} {
		a, b, f := mat.NewDense(n, n, normals(r, n*n)), normals(r, n), NewLU(n)
		copy(f.A, a.RawMatrix().Data)
		if !f.Factor() {
			t.Fatalf("size %d: singular", n)
		}
		x := slices.Clone(b)
		f.Solve(x)
		checkProduct(t, "Solve", a, x, b)
		logAbs, negative := f.LogDet()
		if want, sign := mat.LogDet(a); !(math.Abs(logAbs-want) < 1e-9) || negative != (sign < 0) {
			t.Errorf("size %d: log|det| = %v, negative %v; want %v with sign %v", n, logAbs, negative, want, sign)
		}
	}
}

func TestLURefusesWhatItCannotFactor(t *testing.T) {
	for _, a := range [][]float64{{1, 2, 2, 4}, {0, 0, 0, 0}, {math.NaN(), 1, 1, 1}, {1, math.Inf(1), 1, 1}} {
		f := NewLU(2)
		if copy(f.A, a); f.Factor() {
			t.Errorf("%v was factored", a)
		}
	}
}

func TestCholeskyAgainstGonum(t *testing.T) {
	const n = 11
	r := rand.New(rand.NewPCG(2, 2))
	var a mat.SymDense
	a.SymOuterK(1, mat.NewDense(n, 2*n, normals(r, 2*n*n)))
	var theirs mat.Cholesky
	var want mat.TriDense
	l, ok := Cholesky(&a)
	if !ok || !theirs.Factorize(&a) {
		t.Fatal("not positive definite")
	}
	theirs.LTo(&want)
	x, y := normals(r, n), make([]float64, n)
	l.Mul(y, x)
	checkProduct(t, "Mul", &want, x, y)
	l.MulTranspose(y, x)
	checkProduct(t, "MulTranspose", want.T(), x, y)
	copy(y, x)
	l.Solve(y)
	checkProduct(t, "Solve", &want, y, x)
	copy(y, x)
	l.SolveTranspose(y)
	checkProduct(t, "SolveTranspose", want.T(), y, x)
	copy(y, x)
	l.SolveColumns(mat.NewDense(n, 1, y))
	checkProduct(t, "SolveColumns", &want, y, x)
}

func TestCholeskyRefusesWhatItCannotFactor(t *testing.T) {
	inf := math.Inf(1)
	for _, a := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {1, 0, 0, math.NaN()}, {inf, 0, 0, 1}, {1, 0, 0, inf}, {1, inf, inf, 1}} {
		if _, ok := Cholesky(mat.NewSymDense(2, a)); ok {
			t.Errorf("%v was factored", a)
		}
	}
}

// min(i, j) + 1 is L·Lᵀ for the L that is all ones, and every step is exact.
func TestCholeskyOfBrownianMotion(t *testing.T) {
	const n = 150
	a := mat.NewSymDense(n+1, nil).SliceSym(1, n+1).(*mat.SymDense)
	for i := range n {
		for j := range i + 1 {
			a.SetSym(i, j, float64(j+1))
		}
	}
	for _, a := range []mat.Symmetric{a, struct{ mat.Symmetric }{a}} {
		l, ok := Cholesky(a)
		if !ok {
			t.Fatal("not positive definite")
		}
		for i := range n {
			if !slices.Equal(l.row(i), slices.Repeat([]float64{1}, i+1)) {
				t.Fatalf("row %d is %v", i, l.row(i))
			}
		}
	}
}

func TestCholeskyDoesNotDependOnThreads(t *testing.T) {
	const n = 200
	var a mat.SymDense
	a.SymOuterK(1, mat.NewDense(n, 2*n, normals(rand.New(rand.NewPCG(3, 3)), 2*n*n)))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, _ := Cholesky(&a)
	runtime.GOMAXPROCS(8)
	if many, _ := Cholesky(&a); !slices.Equal(one.data, many.data) {
		t.Error("the factors differ")
	}
}
