package random

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// within allows five standard errors, which chance exceeds once in 1.7 million.
func within(t *testing.T, what string, got, want, standardError float64) {
	t.Helper()
	if z := (got - want) / standardError; !(math.Abs(z) < 5) {
		t.Errorf("%s is %g, want %g: off by %.1f standard errors", what, got, want, z)
	}
}

// above returns the chance that a normal number exceeds x.
func above(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// checkUniform is the Kolmogorov-Smirnov test at the level 2·exp(−2·2.7²) = 1e-6.
func checkUniform(t *testing.T, what string, u []float64) {
	t.Helper()
	slices.Sort(u)
	n, distance := float64(len(u)), 0.0
	for i, v := range u {
		distance = max(distance, v-float64(i)/n, float64(i+1)/n-v)
	}
	if !(distance*math.Sqrt(n) < 2.7 && u[0] > 0 && u[len(u)-1] < 1) {
		t.Errorf("%s: √n·D = %.2f, range [%g, %g]", what, distance*math.Sqrt(n), u[0], u[len(u)-1])
	}
}

func TestDistributions(t *testing.T) {
	const n = 200000
	along := normals(1, "test", 0, n)
	across, uniforms, tails := make([]float64, n), make([]float64, n), make([]float64, n)
	s := New(1, "tails", 0)
	for i := range n {
		fresh := New(1, "uniform", uint64(i))
		uniforms[i] = fresh.Uniform()
		along[i] = above(along[i])
		across[i] = above(normals(1, "test", uint64(i), 1)[0])
		tails[i] = above(s.tail()) / above(edges[1])
	}
	checkUniform(t, "one stream's normals", along)
	checkUniform(t, "first normals", across)
	checkUniform(t, "first uniforms", uniforms)
	checkUniform(t, "the tail", tails)
}

// TestMomentsAndTails has enough numbers to notice a wrong wedge or tail.
func TestMomentsAndTails(t *testing.T) {
	const (
		streams, length = 50000, 1000
		n               = streams * length
		perUnit, reach  = 8, 5
	)
	var sums [4]float64
	var counts [2*perUnit*reach + 2]float64
	x := make([]float64, length)
	for index := range uint64(streams) {
		s := New(2, "test", index)
		s.Normals(x)
		var s1, s2, s3, s4 float64
		for _, v := range x {
			s1, s2, s3, s4 = s1+v, s2+v*v, s3+v*v*v, s4+v*v*v*v
			counts[min(max(int((v+reach)*perUnit+1), 0), len(counts)-1)]++
		}
		vec.Axpy(sums[:], 1.0/n, []float64{s1, s2, s3, s4})
	}
	for i, m := range []struct{ mean, variance float64 }{{0, 1}, {1, 2}, {0, 15}, {3, 96}} {
		within(t, fmt.Sprint("moment ", i+1), sums[i], m.mean, math.Sqrt(m.variance/n))
	}
	chiSquared, left := 0.0, 1.0
	for i, count := range counts {
		right := above(float64(i)/perUnit - reach)
		if i == len(counts)-1 {
			right = 0
		}
		want := n * (left - right)
		// The root of a Poisson count has standard deviation 1/2.
		within(t, fmt.Sprint("the root of the count in bin ", i), math.Sqrt(count), math.Sqrt(want), 0.5)
		chiSquared, left = chiSquared+(count-want)*(count-want)/want, right
	}
	freedom := float64(len(counts) - 1)
	within(t, "χ²", chiSquared, freedom, math.Sqrt(2*freedom))
}

// checkUncorrelated looks at the numbers and at their squares.
func checkUncorrelated(t *testing.T, what string, x, y []float64) {
	t.Helper()
	n, squares := float64(len(x)), 0.0
	for i := range x {
		squares += (x[i]*x[i] - 1) * (y[i]*y[i] - 1) / 2
	}
	within(t, "the correlation "+what, vec.Dot(x, y)/n, 0, 1/math.Sqrt(n))
	within(t, "the squares' correlation "+what, squares/n, 0, 1/math.Sqrt(n))
}

func TestIndependence(t *testing.T) {
	const n = 100000
	x := normals(1, "test", 0, n)
	for lag := 1; lag <= 2*lanes+1; lag++ {
		checkUncorrelated(t, fmt.Sprint("at lag ", lag), x[lag:], x)
	}
	checkUncorrelated(t, "between seeds", x, normals(2, "test", 0, n))
	checkUncorrelated(t, "between purposes", x, normals(1, "tesu", 0, n))
	checkUncorrelated(t, "between indices", x, normals(1, "test", 1, n))

	// Poor seeding would show in the first numbers of neighbouring streams.
	var columns [lanes + 1][]float64
	for index := range uint64(n) {
		s, row := New(1, "test", index), [lanes]float64{}
		s.Normals(row[:])
		for j, v := range append(row[:], math.Sqrt2*math.Erfinv(2*s.Uniform()-1)) {
			columns[j] = append(columns[j], v)
		}
	}
	for i, a := range columns {
		for j, b := range columns {
			checkUncorrelated(t, fmt.Sprintf("of numbers %d and %d of neighbours", i, j), a[1:], b)
			if i < j {
				checkUncorrelated(t, fmt.Sprintf("of numbers %d and %d", i, j), a, b)
			}
		}
	}
}
