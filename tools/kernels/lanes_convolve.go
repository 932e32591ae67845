package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// convolve takes an element's moments three at a time, from the highest down,
// for all columns at once.
func convolve(w precision) {
	specialize(integer("columns"), maxColumns, func(columns int) {
		dst, dstStride := base("dst"), times(integer("dstStride"), 8)
		left, across, stride := base("left"), base("right"), times(integer("stride"), 8)
		SUBQ(left, across)
		flux := base("flux")
		countDown(integer("elements"), 1, func() {
			// The processor does not follow this many streams.
			ahead := clone(left)
			ADDQ(across, ahead)
			countDown(integer("terms"), 1, func() {
				for line := 0; line < columns*w.bytes(); line += 64 {
					PREFETCHT0(w.at(ahead, 3*columns).Offset(line))
				}
				ADDQ(stride, ahead)
			})

			count := integer("terms") // of the moments still to do
			countDown(count, pivots, func() {
				sums := w.zeroTile(columns) // row r is moment count − 1 − r
				z, q := clone(left), times(count, 3*w.bytes())
				ADDQ(flux, q)
				term := func(rows int) {
					w.advance(q, -3)
					w.addTerm(sums[:rows], z, across, q)
					ADDQ(stride, z)
				}
				whole := clone(count)
				SUBQ(U8(pivots-1), whole)
				countDown(whole, 1, func() { term(pivots) })
				atLeast(count, 2, func() { term(2) })
				term(1)

				out := times(count, columns)
				IMULQ(dstStride, out)
				ADDQ(dst, out)
				for r, row := range sums {
					atLeast(count, r+1, func() {
						for c := columns - 1; c >= 0; c-- {
							SUBQ(dstStride, out)
							VMOVUPD(row[c], w.at(out, 0))
						}
					})
				}
			})
			ADDQ(times(integer("terms"), 3*w.bytes()), flux)
			w.advance(left, columns)
			w.advance(dst, 1)
		})
	})
}

// addTerm adds to row r of sums the rises of z times the flux r terms before q.
func (w precision) addTerm(sums [][]vector, z, across, q reg.Register) {
	columns := len(sums[0])
	for b := 1; b < 4; b++ {
		var fluxes []vector
		for r := range sums {
			fluxes = append(fluxes, w.load(w.at(q, b-1-3*r)))
		}
		for c := range columns {
			rise := w.load(w.corner(w.at(z, c), indexed(z, across).Offset(c*w.bytes()), b, columns))
			w.subtract(w.at(z, c), rise, rise)
			for r, row := range sums {
				w.addProduct(fluxes[r], rise, row[c])
			}
		}
	}
}
