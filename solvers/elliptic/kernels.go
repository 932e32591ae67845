package elliptic

import "github.com/rtolab/rtolab/internal/cpu"

func resistances(_ cpu.Level, dst, growth []float64, offset float64) {
	for j := range dst {
		dst[j] = 1 / (growth[j] + growth[j+1] + offset)
	}
}

func sensitivities(_ cpu.Level, dst, growth, load, resistance []float64) {
	for i := range dst {
		dst[i] = -growth[i] * (load[i]*resistance[i]*resistance[i] + load[i+1]*resistance[i+1]*resistance[i+1])
	}
}

func runningSum(_ cpu.Level, dst, x []float64, start, scale float64) {
	for i := range dst {
		start += scale * x[i]
		dst[i] = start
	}
}
