package elliptic

import (
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

func TestKernels(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for n := range 80 {
			x, y, z := vectest.Random(1, n+1), vectest.Random(2, n+1), vectest.Random(3, n)
			for name, kernel := range map[string]func(cpu.Level, []float64, func([]float64) []float64){
				"resistances": func(level cpu.Level, dst []float64, place func([]float64) []float64) {
					resistances(level, dst, place(x), 3)
				},
				"sensitivities": func(level cpu.Level, dst []float64, place func([]float64) []float64) {
					sensitivities(level, dst, place(z), place(x), place(y))
				},
				"runningSum": func(level cpu.Level, dst []float64, place func([]float64) []float64) {
					runningSum(level, dst, place(z), 0.3, -0.1)
				},
			} {
				run := func(level cpu.Level, place func([]float64) []float64) []float64 {
					dst := place(make([]float64, n))
					kernel(level, dst, place)
					return dst
				}
				want := run(cpu.Portable, func(x []float64) []float64 { return x })
				vectest.Check(t, name, want, 2e-15, func(place func([]float64) []float64) []float64 { return run(level, place) })
			}
		}
	})
}
