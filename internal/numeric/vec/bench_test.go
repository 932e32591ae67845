package vec

import (
	"fmt"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

// measure times a kernel at each level, as billions of some unit a second.
func measure(b *testing.B, name string, work int, unit string, kernel func(cpu.Level)) {
	b.Run(name, func(b *testing.B) {
		vectest.Levels(b, func(b *testing.B, level cpu.Level) {
			for b.Loop() {
				kernel(level)
			}
			b.ReportMetric(float64(work)*float64(b.N)/float64(b.Elapsed()), unit)
		})
	})
}

func BenchmarkVectors(b *testing.B) {
	for _, n := range []int{9, 64, 641} {
		x, y := vectest.Random(1, n), vectest.Random(2, n)
		measure(b, fmt.Sprint("Exp/", n), n, "Gexp/s", func(level cpu.Level) { exp(level, y, x) })
		measure(b, fmt.Sprint("Dot/", n), 2*n, "GFLOP/s", func(level cpu.Level) { dot(level, x, y) })
		measure(b, fmt.Sprint("Sum/", n), n, "GFLOP/s", func(level cpu.Level) { scaledSum(level, 1, x) })
		measure(b, fmt.Sprint("Axpby/", n), 3*n, "GFLOP/s", func(level cpu.Level) { axpby(level, y, 0.5, x, 0.5, y) })
	}
}

func BenchmarkRows(b *testing.B) {
	for _, shape := range [][2]int{{9, 9}, {9, 64}, {9, 641}, {9, 10241}, {40, 4800}, {260, 4800}} {
		m, n := shape[0], shape[1]
		a, x, y, c := vectest.Random(1, m*n), vectest.Random(2, n), make([]float64, n), vectest.Random(3, m)
		measure(b, fmt.Sprintf("DotRows/%dx%d", m, n), 2*m*n, "GFLOP/s", func(level cpu.Level) { dotRows(level, c, a, n, x) })
		measure(b, fmt.Sprintf("AddRows/%dx%d", m, n), 2*m*n, "GFLOP/s", func(level cpu.Level) { addManyRows(level, y, x, 1, a, n, c) })
	}
}

// Shapes are m×n×k.
func BenchmarkMulAdd(b *testing.B) {
	for _, shape := range [][3]int{{24, 24, 16}, {120, 40, 40}, {625, 625, 16}, {1265, 1265, 16}, {260, 4800, 260}, {260, 260, 4800}} {
		m, n, k := shape[0], shape[1], shape[2]
		x, y, c := vectest.Random(1, m*k), vectest.Random(2, k*n), make([]float64, m*n)
		measure(b, fmt.Sprintf("%dx%dx%d", m, n, k), 2*m*n*k, "GFLOP/s", func(level cpu.Level) { mulAdd(level, m, n, k, -1, x, k, y, n, c, n) })
	}
}

func BenchmarkMulTransposed(b *testing.B) {
	for _, shape := range [][3]int{{9, 9, 9}, {40, 40, 260}, {260, 40, 4800}, {260, 260, 4800}} {
		m, n, k := shape[0], shape[1], shape[2]
		x, y, c := vectest.Random(1, m*k), vectest.Random(2, n*k), make([]float64, m*n)
		measure(b, fmt.Sprintf("%dx%dx%d", m, n, k), 2*m*n*k, "GFLOP/s", func(level cpu.Level) { addTransposed(level, m, n, k, x, k, y, k, c, n) })
	}
}
