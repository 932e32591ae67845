package vec

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

type placer = func([]float64) []float64

// longest takes every loop of every width more than once, with every tail.
const longest = 140

func TestVectorKernels(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for n := range longest {
			x, y := vectest.Random(1, n), vectest.Random(2, n)
			exps, mixed := make([]float64, n), make([]float64, n)
			var sum, product float64
			for i := range x {
				exps[i], mixed[i] = math.Exp(x[i]), 0.3*x[i]-0.7*y[i]
				sum, product = sum+x[i], product+x[i]*y[i]
			}
			vectest.Check(t, "sum and dot", []float64{sum, product}, 2e-16*float64(n), func(place placer) []float64 {
				return []float64{scaledSum(level, 1, place(x)), dot(level, place(x), place(y))}
			})
			for _, inPlace := range []bool{false, true} {
				destination := func(place placer, input []float64) []float64 {
					if inPlace {
						return input
					}
					return place(make([]float64, n))
				}
				vectest.Check(t, "exp", exps, 1e-15, func(place placer) []float64 {
					x := place(x)
					dst := destination(place, x)
					exp(level, dst, x)
					return dst
				})
				vectest.Check(t, "axpby", mixed, 3e-16, func(place placer) []float64 {
					y := place(y)
					dst := destination(place, y)
					axpby(level, dst, 0.3, place(x), -0.7, y)
					return dst
				})
			}
		}
	})
}

func TestProducts(t *testing.T) {
	const rows = 3
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for n := range longest {
			factors, x, y := vectest.Random(1, n), vectest.Random(2, rows*n), vectest.Random(3, rows*n)
			products, sums := make([]float64, rows*n), make([]float64, rows*n)
			for i := range x {
				products[i], sums[i] = x[i]*y[i], y[i]+x[i]*factors[i%n]
			}
			vectest.Check(t, "mul", products, 0, func(place placer) []float64 {
				dst := place(y)
				mul(level, dst, place(x), dst)
				return dst
			})
			vectest.Check(t, "addProducts", sums, 3e-16, func(place placer) []float64 {
				dst := place(y)
				addProducts(level, rows, dst, place(x), place(factors))
				return dst
			})
		}
	})
}

func TestFiniteSeesEveryElement(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for n := range longest {
			x := vectest.Guarded(t, n%8, slices.Repeat([]float64{math.MaxFloat64}, n))
			if scaledSum(level, 0, x) != 0 {
				t.Fatalf("%d finite numbers are not finite", n)
			}
			for i := range x {
				x[i] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[(i+n)%3]
				if scaledSum(level, 0, x) == 0 {
					t.Fatalf("missed %g at %d of %d", x[i], i, n)
				}
				x[i] = -math.MaxFloat64
			}
		}
	})
}

// wideExp squares the Taylor series of exp(x/2²⁰) twenty times, with 128 bits.
func wideExp(x float64) *big.Float {
	r := new(big.Float).SetMantExp(big.NewFloat(x), -20)
	one := big.NewFloat(1)
	y := big.NewFloat(1).SetPrec(128)
	for k := 9.0; k > 0; k-- {
		y.Mul(y, r).Quo(y, big.NewFloat(k)).Add(y, one)
	}
	for range 20 {
		y.Mul(y, y)
	}
	return y
}

func TestExpWithinAnUlp(t *testing.T) {
	var x []float64
	// Near zero, typical, all normal results, denormal results, near overflow.
	for i, span := range [][2]float64{{0, 1e-8}, {0, 3}, {0, 708}, {-727, 19}, {709, 0.78}} {
		for _, v := range vectest.Random(uint64(i), 2000) {
			x = append(x, span[0]+span[1]*v)
		}
	}
	var exact []*big.Float
	for _, v := range x {
		exact = append(exact, wideExp(v))
	}
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		y, worst := make([]float64, len(x)), 0.0
		exp(level, y, x)
		for i, want := range exact {
			rounded, _ := want.Float64()
			ulp := big.NewFloat(math.Nextafter(rounded, math.Inf(1)) - rounded)
			miss := new(big.Float).Sub(want, big.NewFloat(y[i]))
			ulps, _ := miss.Quo(miss, ulp).Abs(miss).Float64()
			if worst = max(worst, ulps); ulps > 1.1 {
				t.Fatalf("exp(%v) = %v, off by %.2f ulp", x[i], y[i], ulps)
			}
		}
		t.Logf("at most %.2f ulp", worst)
	})
}

func TestExpSpecialValues(t *testing.T) {
	inf := math.Inf(1)
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for _, c := range [][2]float64{
			{0, 1}, {math.Copysign(0, -1), 1}, {5e-324, 1}, {-1e-310, 1}, {math.NaN(), math.NaN()},
			{inf, inf}, {math.MaxFloat64, inf}, {1e10, inf}, {710, inf},
			{709.7827128933841, inf}, {709.782712893384, 1.7976931348622732e308},
			{-inf, 0}, {-math.MaxFloat64, 0}, {-1e10, 0}, {-745.14, 0}, {-745.13, 5e-324},
		} {
			const n = 45 // a long chunk, a short one and a tail
			for at := range n {
				x, want := make([]float64, n), slices.Repeat([]float64{1}, n)
				x[at], want[at] = c[0], c[1]
				if exp(level, x, x); slices.Compare(x, want) != 0 { // to Compare, NaN equals NaN alone
					t.Fatalf("exp(%v) at %d gave %v", c[0], at, x)
				}
			}
		}
	})
}

func TestExportedFunctions(t *testing.T) {
	x, y := []float64{1, 2}, []float64{3, 4, 5}
	Axpy(y, 2, x)
	vectest.Near(t, "Axpy", y, []float64{5, 8, 5}, 0)
	vectest.Near(t, "Dot and Sum", []float64{Dot(x, y), Sum(y)}, []float64{21, 18}, 0)
	Axpby(x, 2, x, -1, y)
	vectest.Near(t, "Axpby", x, []float64{-3, -4}, 0)
	Exp(y, []float64{0})
	vectest.Near(t, "Exp", y, []float64{1, 8, 5}, 0)
	if !Finite(nil) || !Finite(x) || Finite([]float64{1, math.Inf(-1)}) {
		t.Error("Finite is wrong")
	}
}

func TestShortSlicesPanic(t *testing.T) {
	two, three, six := make([]float64, 2, 9), make([]float64, 3), make([]float64, 6)
	five := six[:5]
	for name, call := range map[string]func(){
		"Exp":             func() { Exp(two, three) },
		"Dot":             func() { Dot(three, two) },
		"Axpy":            func() { Axpy(two, 1, three) },
		"Axpby x":         func() { Axpby(three, 1, two, 1, three) },
		"Axpby y":         func() { Axpby(three, 1, three, 1, two) },
		"DotRows":         func() { DotRows(two, five, 3, three) },
		"DotRows stride":  func() { DotRows(two, six, -3, three) },
		"AddRows":         func() { AddRows(three, three, five, 3, two) },
		"AddRows base":    func() { AddRows(three, two, six, 3, two) },
		"MulAdd A":        func() { MulAdd(2, 2, 3, 1, five, 3, six, 2, six, 2) },
		"MulAdd B":        func() { MulAdd(2, 2, 3, 1, six, 3, five, 2, six, 2) },
		"MulAdd C":        func() { MulAdd(2, 2, 3, 1, six, 3, six, 2, three, 2) },
		"MulTransposed A": func() { MulTransposed(2, 2, 3, five, 3, six, 3, six, 2) },
		"MulTransposed B": func() { MulTransposed(2, 2, 3, six, 3, five, 3, six, 2) },
		"MulTransposed C": func() { MulTransposed(2, 2, 3, six, 3, six, 3, three, 2) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestNoAllocation(t *testing.T) {
	if count := testing.AllocsPerRun(5, func() {
		const n = 13
		var a, c [n * n]float64
		x, y := a[:n], c[:n]
		Exp(y, x)
		Axpy(y, Dot(x, y), x)
		Axpby(y, Sum(x), x, 1, y)
		DotRows(y, a[:], n, x)
		AddRows(y, y, a[:], n, x)
		MulAdd(n, n, n, 1, a[:], n, a[:], n, c[:], n)
		MulTransposed(n, n, n, a[:], n, a[:], n, c[:], n)
		Finite(y)
	}); count != 0 {
		t.Errorf("%g allocations", count)
	}
}
