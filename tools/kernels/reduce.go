package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// fold adds the upper half of a 512-bit vector to the lower.
func (w isa) fold(v vector) reg.Register {
	if w == avx512 {
		upper := YMM()
		VEXTRACTF64X4(U8(1), v, upper)
		VADDPD(upper, v.AsY(), v.AsY())
	}
	return v.AsY()
}

// total returns the sum of all lanes of a power of two of vectors, in lane 0.
func (w isa) total(vs []vector) reg.Register {
	for half := len(vs) / 2; half > 0; half /= 2 {
		for i := range half {
			VADDPD(vs[half+i], vs[i], vs[i])
		}
	}
	sum, other := vs[0].AsX(), XMM()
	VEXTRACTF128(U8(1), w.fold(vs[0]), other)
	VADDPD(other, sum, sum)
	VUNPCKHPD(sum, sum, other)
	VADDSD(other, sum, sum)
	return sum
}

// totals returns the sums of the lanes of four vectors, as a 256-bit vector.
// AVX-512 has no horizontal addition, so neighbours meet by unpacking.
func (w isa) totals(vs []vector) vector {
	var pairs [2]vector
	for i := range pairs {
		a, b := vs[2*i], vs[2*i+1]
		pairs[i] = w.do(VUNPCKLPD, b, a)
		VUNPCKHPD(b, a, a)
		VADDPD(a, pairs[i], pairs[i])
		w.fold(pairs[i])
	}
	low, high := YMM(), YMM()
	VPERM2F128(U8(0x20), pairs[1].AsY(), pairs[0].AsY(), low)
	VPERM2F128(U8(0x31), pairs[1].AsY(), pairs[0].AsY(), high)
	VADDPD(high, low, low)
	return low
}

// scan replaces v by the running sums of its lanes, and returns the last of
// them in every lane.
func (w isa) scan(v, zero vector) vector {
	moved := w.vector()
	if w == avx512 {
		for by := 1; by < 8; by *= 2 {
			VALIGNQ(U8(8-by), zero, v, moved)
			VADDPD(moved, v, v)
		}
		VPERMPD(v, w.bits(7), moved)
		return moved
	}
	VUNPCKLPD(v, zero, moved) // 0, v₀, 0, v₂
	VADDPD(moved, v, v)
	VUNPCKHPD(v, v, moved)
	VPERM2F128(U8(0x08), moved, moved, moved) // 0, 0, v₁, v₁
	VADDPD(moved, v, v)
	VPERMPD(U8(0xff), v, moved)
	return moved
}
