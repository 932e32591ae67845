package lanes

import (
	"math"
	"unsafe"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
)

// Paired returns the kernels that take each float64 of their arrays as two
// float32, and so run two problems in each lane at the cost of one. Sizes and
// indices stay as they are. An array that both problems share comes from
// [Kernels.Pair]. The portable kernels, which would gain nothing, return
// themselves.
func (k Kernels) Paired() Kernels { return Kernels{k.Level, k.Level != cpu.Portable} }

// Depth returns the number of problems in a lane: 1, or 2 if k is paired.
func (k Kernels) Depth() int {
	if k.paired {
		return 2
	}
	return 1
}

// Pair stores the float64 of x in dst, in the form that k takes. dst may be x.
func (k Kernels) Pair(dst, x []float64) {
	if k.paired {
		k.pair(dst, x[:len(dst)])
	} else {
		copy(dst, x[:len(dst)])
	}
}

func pairPortable(dst, x []float64) {
	for i := range dst {
		dst[i] = twice(x[i])
	}
}

// Round is Pair for one number.
func (k Kernels) Round(x float64) float64 {
	if k.paired {
		return twice(x)
	}
	return x
}

func twice(x float64) float64 {
	bits := uint64(math.Float32bits(float32(x)))
	return math.Float64frombits(bits<<32 | bits)
}

func halves(x []float64) [][2]float32 {
	return unsafe.Slice((*[2]float32)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// AddAt adds an amount to x[i], for the problem at the given depth of the lane.
func (k Kernels) AddAt(x []float64, i, depth int, amount float64) {
	if k.paired {
		halves(x)[i][depth] += float32(amount)
	} else {
		x[i] += amount
	}
}

// At returns x[i] of the problem at the given depth of the lane.
func (k Kernels) At(x []float64, i, depth int) float64 {
	if k.paired {
		return float64(halves(x)[i][depth])
	}
	return x[i]
}

// Zip stores in dst the pairs of a, at depth 0, and b.
func Zip(dst, a, b []float64) {
	pairs := halves(dst)
	a, b = a[:len(pairs)], b[:len(pairs)]
	for i := range pairs {
		pairs[i][0], pairs[i][1] = float32(a[i]), float32(b[i])
	}
}

// Merge replaces both halves of each pair by their sum.
func Merge(x []float64) {
	pairs := halves(x)
	for i := range pairs {
		sum := pairs[i][0] + pairs[i][1]
		pairs[i][0], pairs[i][1] = sum, sum
	}
}

// SumLanes stores in dst[i] the sum over the lanes of vector i of x, for the
// problem at the given depth.
func (k Kernels) SumLanes(dst, x []float64, depth int) {
	w := k.Width()
	for i := range dst {
		vector, sum := x[i*w:][:w], 0.0
		if k.paired {
			pairs := halves(vector)
			for lane := range pairs {
				sum += float64(pairs[lane][depth])
			}
		} else {
			for _, v := range vector {
				sum += v
			}
		}
		dst[i] = sum
	}
}
