// Package vectest helps to test and time kernels at every level.
package vectest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
)

// Levels runs a subtest or a benchmark at each level that this machine has.
func Levels[T interface{ Run(string, func(T)) bool }](t T, f func(T, cpu.Level)) {
	for _, level := range cpu.Levels() {
		t.Run(level.String(), func(t T) { f(t, level) })
	}
}

// Random returns n numbers in (−1, 1).
func Random(seed uint64, n int) []float64 {
	r, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = 2*r.Float64() - 1
	}
	return x
}

// guard is a signalling NaN. It spoils any result that reads it, and arithmetic
// changes its bits.
const guard = 0x7ff0dead0000beef

// Guarded returns a copy of x, shifted in memory by some elements, with guard
// values on both sides. The test fails at its end if they have changed.
func Guarded(t *testing.T, shift int, x []float64) []float64 {
	const margin = 32
	all := make([]float64, margin+shift+len(x)+margin)
	for i := range all {
		all[i] = math.Float64frombits(guard)
	}
	start, end := margin+shift, margin+shift+len(x)
	copy(all[start:], x)
	t.Cleanup(func() {
		for i, v := range all {
			if (i < start || i >= end) && math.Float64bits(v) != guard {
				t.Errorf("element %d of a slice of %d was written", i-start, len(x))
			}
		}
	})
	return all[start:end:end]
}

// Near stops the test unless got is within tolerance of want. NaN is near nothing.
func Near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has length %d, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s[%d of %d] = %.17g, want %.17g ± %g", what, i, len(got), got[i], want[i], tolerance)
		}
	}
}

// Check tests a kernel against the expected result, and that its bits do not
// depend on alignment. The kernel passes each of its slices through place.
func Check(t *testing.T, what string, want []float64, tolerance float64, kernel func(place func([]float64) []float64) []float64) {
	t.Helper()
	aligned := kernel(func(x []float64) []float64 { return Guarded(t, 0, x) })
	Near(t, what, aligned, want, tolerance)
	shift := len(want)
	shifted := kernel(func(x []float64) []float64 {
		shift++
		return Guarded(t, 1+shift%7, x)
	})
	Near(t, what+", shifted,", shifted, aligned, 0)
}
