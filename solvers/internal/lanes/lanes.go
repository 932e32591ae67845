// Package lanes holds the kernels of the finite element models. Each is a scalar
// algorithm run on several problems of one shape at once, one in each lane of a
// vector. Lanes never mix, so a portable twin is simply the kernel with one lane.
// The exceptions, MulAdd, Invert and Transpose, are for small dense matrices.
//
// Every array of float64 is an array of vectors. Its length and its strides
// count numbers; the indices in a [Pattern], an [Entry] or an [Update] count
// vectors, and the assembly trusts them. An array with several columns keeps a
// node's columns together.
package lanes

//go:generate go run -C ../../../tools/kernels . solvers/internal/lanes

import (
	"unsafe"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
)

// MaxColumns is the most columns that a kernel takes at once.
const MaxColumns = 4

// Kernels are the kernels of one level.
type Kernels struct {
	Level  cpu.Level
	paired bool // see [Kernels.Paired]
}

// Width returns the number of lanes.
func (k Kernels) Width() int {
	return [...]int{cpu.Portable: 1, cpu.AVX2: 4, cpu.AVX512: 8}[k.Level]
}

const cacheLine = 8 // numbers

// Make returns n zeros that start a cache line. Only speed depends on that.
func Make(n int) []float64 {
	x := make([]float64, n+cacheLine)
	skip := int(-uintptr(unsafe.Pointer(&x[0])) / 8 % cacheLine)
	return x[skip : skip+n : skip+n]
}

// RoundUp returns the first multiple of unit from n on.
func RoundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Stride rounds n up to an odd number of cache lines, so that rows that far
// apart do not compete for one set of the cache.
func Stride(n int) int { return RoundUp(n, cacheLine) | cacheLine }

// Interleave fills dst with rows of src that start stride apart, one to a lane.
// Past the end of src it puts zeros.
func (k Kernels) Interleave(dst, src []float64, stride int) {
	w := k.Width()
	done := max(0, min(len(dst)/w, len(src)-(w-1)*stride))
	k.Transpose(dst, w, src, stride, w, done)
	for lane := range w {
		for i, from := done*w+lane, lane*stride+done; i < len(dst); i, from = i+w, from+1 {
			dst[i] = 0
			if from < len(src) {
				dst[i] = src[from]
			}
		}
	}
}

// Deinterleave undoes [Kernels.Interleave], as far as dst reaches.
func (k Kernels) Deinterleave(dst, src []float64, stride int) {
	w := k.Width()
	done := max(0, min(len(src)/w, len(dst)-(w-1)*stride))
	k.Transpose(dst, stride, src, w, done, w)
	for lane := range w {
		for i, to := done*w+lane, lane*stride+done; i < len(src) && to < len(dst); i, to = i+w, to+1 {
			dst[to] = src[i]
		}
	}
}

// Peak does nothing but multiply and add, and returns the number of flops.
func (k Kernels) Peak(rounds int) int {
	var sink [Pivots * MaxColumns * cacheLine]float64
	k.peak(sink[:], rounds)
	return 2 * Pivots * MaxColumns * k.Width() * rounds
}

func peakPortable(sink []float64, rounds int) {
	x := sink[0]
	a, b, c, d, e, f := sink[0], sink[1], sink[2], sink[3], sink[4], sink[5]
	g, h, i, j, k, l := sink[6], sink[7], sink[8], sink[9], sink[10], sink[11]
	for range rounds {
		a, b, c, d, e, f = a*x+x, b*x+x, c*x+x, d*x+x, e*x+x, f*x+x
		g, h, i, j, k, l = g*x+x, h*x+x, i*x+x, j*x+x, k*x+x, l*x+x
	}
	sink[0] = a + b + c + d + e + f + g + h + i + j + k + l
}
