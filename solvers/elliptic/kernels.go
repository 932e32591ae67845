package elliptic

//go:generate go run -C ../../tools/kernels . solvers/elliptic

// These are the twins of the assembly kernels, which check no lengths.

// resistancesPortable reads one more growth than it stores.
func resistancesPortable(dst, growth []float64, offset float64) {
	for j := range dst {
		dst[j] = 1 / (growth[j] + growth[j+1] + offset)
	}
}

// sensitivitiesPortable takes node i to lie between faces i and i+1.
func sensitivitiesPortable(dst, growth, load, resistance []float64) {
	left := load[0] * resistance[0] * resistance[0]
	for i := range dst {
		right := load[i+1] * resistance[i+1] * resistance[i+1]
		dst[i], left = -growth[i]*(left+right), right
	}
}

// runningSumPortable stores start + scale·(x₀ + … + xᵢ) in dstᵢ.
func runningSumPortable(dst, x []float64, start, scale float64) {
	for i := range dst {
		start += scale * x[i]
		dst[i] = start
	}
}
