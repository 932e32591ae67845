package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// interleave transposes blocks of four lanes by four elements.
func interleave(w isa) {
	dst, rows := base("dst"), []reg.Register{base("src")}
	stride, position := times(integer("stride"), 8), GP64()
	for lane := 1; lane < w.lanes; lane++ {
		rows = append(rows, clone(rows[lane-1]))
		ADDQ(stride, rows[lane])
	}
	XORQ(position, position)
	countDown(length("dst"), 4*w.lanes, func() {
		for lane := 0; lane < w.lanes; lane += 4 {
			for e := 0; e < 4; e += 2 {
				// pair holds elements e and e + 1 of two lanes, two apart.
				pair := func(lane int) vector {
					v := YMM()
					VMOVUPD(indexed(rows[lane], position).Offset(8*e), v.AsX())
					VINSERTF128(U8(1), indexed(rows[lane+2], position).Offset(8*e), v, v)
					return v
				}
				even, odd := pair(lane), pair(lane+1)
				VMOVUPD(avx2.do(VUNPCKLPD, odd, even), w.at(dst, e).Offset(8*lane))
				VMOVUPD(avx2.do(VUNPCKHPD, odd, even), w.at(dst, e+1).Offset(8*lane))
			}
		}
		ADDQ(U8(32), position)
		w.advance(dst, 4)
	})
}
