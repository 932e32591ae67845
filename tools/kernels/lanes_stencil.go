package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

func mass(w precision) {
	weights := w.coefficients("weights", 3)
	dst, lines := base("dst"), []reg.Register{base("left"), base("centre"), base("right")}
	specialize(integer("columns"), maxColumns, func(columns int) {
		position, node := GP64(), columns*w.bytes()
		XORQ(position, position)
		across := func(c int) vector {
			sum := w.do(w.multiply, indexed(lines[0], position).Offset(c*w.bytes()), weights[0])
			for i := 1; i < 3; i++ {
				w.addProduct(indexed(lines[i], position).Offset(c*w.bytes()), weights[i], sum)
			}
			return sum
		}
		// An interval gives its lower node 2·below + above, and carries
		// below + 2·above to its upper one.
		var below, carry []vector
		for c := range columns {
			below, carry = append(below, across(c)), append(carry, w.zero())
		}
		left := length("dst")
		SUBQ(U32(node/8), left)
		countDown(left, node/8, func() {
			ADDQ(U32(node), position)
			for c := range columns {
				above := across(c)
				both := w.do(w.add, above, below[c])
				w.add(below[c], carry[c], carry[c])
				VMOVUPD(w.do(w.add, both, carry[c]), indexed(dst, position).Offset(c*w.bytes()-node))
				w.add(above, both, carry[c])
				VMOVAPD(above, below[c])
			}
		})
		w.storeAll(carry, indexed(dst, position))
	})
}

func recur(w precision) {
	z, last, beforeLast, position := base("z"), base("last"), base("beforeLast"), GP64()
	XORQ(position, position)
	countDown(length("z"), w.lanes, func() {
		once := w.load(indexed(last, position))
		x := w.load(indexed(z, position))
		x = w.do(w.subtract, w.do(w.add, once, once), x)
		VMOVUPD(w.do(w.subtract, indexed(beforeLast, position), x), indexed(z, position))
		ADDQ(U8(w.bytes()), position)
	})
}

// corner returns the place of corner c of an element, given those of corners 0
// and 2 and the number of vectors a node.
func (w isa) corner(left, right Mem, c, columns int) Mem {
	return [2]Mem{left, right}[c/2].Offset(c % 2 * columns * w.bytes())
}

// flux works in float64, and rounds only its results.
func flux(w precision) {
	stiffness := w.coefficients("stiffness", 4)
	dst, stride, left, right, kappa := base("dst"), times(integer("stride"), 8), base("left"), base("right"), base("kappa")
	countDown(length("kappa"), w.lanes, func() {
		var rise [4]vector
		first, scale := w.load(w.at(left, 0)), w.load(w.at(kappa, 0))
		for b := 1; b < 4; b++ {
			rise[b] = w.do(VSUBPD, first, w.load(w.corner(w.at(left, 0), w.at(right, 0), b, 1)))
		}
		for a := 1; a < 4; a++ {
			sum := w.do(VMULPD, rise[1], stiffness[a^1])
			VFMADD231PD(stiffness[a^2], rise[2], sum)
			VFMADD231PD(stiffness[a^3], rise[3], sum)
			VMOVUPD(w.round(w.do(VMULPD, scale, sum)), w.at(dst, a-1))
		}
		ADDQ(stride, dst)
		for _, pointer := range []reg.Register{left, right, kappa} {
			w.advance(pointer, 1)
		}
	})
}
