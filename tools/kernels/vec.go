package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

var vecKernels = []kernel{
	{"exp", "dst, x []float64", "", exp},
	{"axpby", "dst []float64, a float64, x []float64, b float64, y []float64", "", axpby},
	{"mul", "dst, x, y []float64", "", mul},
	{"addProducts", "rows int, dst, x, factors []float64", "", addProducts},
	{"scaledSum", "a float64, x []float64", "float64", scaledSum},
	{"dot", "x, y []float64", "float64", func(w isa) {
		Store(w.dot(length("x"), base("x"), base("y")), ReturnIndex(0))
	}},
	{"dotRows", "dst, a []float64, stride int, x []float64", "", dotRows},
	{"dotTile", "k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int", "", dotTile},
	{"addRows", "dst, base []float64, alpha float64, a []float64, stride int, c []float64", "", addRows},
	{"mulStrip", "n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int", "", mulStrip},
}

// exp follows expPortable. Each step is taken for several vectors at once, to
// hide the latency of Horner's rule; their exponents wait on the stack.
func exp(w isa) {
	const (
		shifter = 0x1.8p52 + 2*1023
		ln2High = 0x1.62e42feep-1
		degree  = 11
		most    = 7
	)
	dst, x, coefficients := base("dst"), base("x"), variable("expCoefficients")
	waiting := AllocLocal(most * w.bytes())
	w.sweep(length("dst"), []int{most, 2, 1}, []reg.Register{dst, x}, func(c chunk) {
		r, p := make([]vector, c.vectors), make([]vector, c.vectors)
		each := func(constant vector, step func(i int, constant vector)) {
			for i := range c.vectors {
				step(i, constant)
			}
		}
		// Given a NaN, VMINPD and VMAXPD return their first operand.
		each(w.constant(710), func(i int, high vector) { r[i] = w.do(VMINPD, c.operand(at(x), i), high) })
		each(w.constant(-746), func(i int, low vector) { VMAXPD(r[i], low, r[i]) })
		k, shift := make([]vector, c.vectors), w.constant(shifter)
		each(shift, func(i int, shift vector) {
			k[i] = w.constant(math.Log2E)
			VFMADD213PD(shift, r[i], k[i])
			VMOVUPD(k[i], waiting.Offset(i*w.bytes()))
			VSUBPD(shift, k[i], k[i])
		})
		for _, part := range []float64{ln2High, math.Ln2 - ln2High} {
			each(w.constant(part), func(i int, part vector) { VFNMADD231PD(part, k[i], r[i]) })
		}
		for i := range p {
			p[i] = w.broadcast(coefficients.Offset(8 * degree))
		}
		for power := degree - 1; power >= 0; power-- {
			each(w.broadcast(coefficients.Offset(8*power)), func(i int, a vector) { VFMADD213PD(a, r[i], p[i]) })
		}
		for i := range p {
			shifted := w.vector()
			VMOVUPD(waiting.Offset(i*w.bytes()), shifted)
			half := w.do(VPSRLQ, U8(1), shifted)
			VPSUBQ(half, shifted, shifted)
			for _, exponent := range []vector{half, shifted} {
				VPSLLQ(U8(52), exponent, exponent)
				VMULPD(exponent, p[i], p[i])
			}
			c.store(p[i], at(dst), i)
		}
	})
}

func axpby(w isa) {
	a, b := w.argument("a"), w.argument("b")
	w.elementwise([]string{"x", "y"}, func(c chunk, in []Mem, i int) vector {
		v := w.do(VMULPD, c.operand(in[1], i), b)
		VFMADD231PD(c.operand(in[0], i), a, v)
		return v
	})
}

func mul(w isa) {
	w.elementwise([]string{"x", "y"}, func(c chunk, in []Mem, i int) vector {
		return w.do(VMULPD, c.operand(in[0], i), c.load(in[1], i))
	})
}

// addProducts keeps some factors in registers while the rows pass.
func addProducts(w isa) {
	dst, x, factors, step := base("dst"), base("x"), base("factors"), length("factors")
	SHLQ(U8(3), step)
	w.sweep(length("factors"), []int{4, 3, 2, 1}, []reg.Register{dst, x, factors}, func(c chunk) {
		var held []vector
		for i := range c.vectors {
			held = append(held, c.load(at(factors), i))
		}
		to, from := clone(dst), clone(x)
		repeat(integer("rows"), 1, func() {
			for i, factor := range held {
				sum := c.load(at(to), i)
				VFMADD231PD(c.operand(at(from), i), factor, sum)
				c.store(sum, at(to), i)
			}
			ADDQ(step, to)
			ADDQ(step, from)
		})
	})
}

func scaledSum(w isa) {
	a, x, sums := w.argument("a"), base("x"), w.zeros(8)
	w.sweep(length("x"), []int{8, 1}, []reg.Register{x}, func(c chunk) {
		for i := range c.vectors {
			VFMADD231PD(c.operand(at(x), i), a, sums[i])
		}
	})
	Store(w.total(sums), ReturnIndex(0))
}

// dot spends its three registers.
func (w isa) dot(n, x, y reg.Register) reg.Register {
	sums := w.zeros(4)
	w.sweep(n, []int{4, 1}, []reg.Register{x, y}, func(c chunk) {
		for i := range c.vectors {
			VFMADD231PD(c.operand(at(y), i), c.load(at(x), i), sums[i])
		}
	})
	return w.total(sums)
}
