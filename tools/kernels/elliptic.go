package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
)

var ellipticKernels = []kernel{
	{"resistances", "dst, growth []float64, offset float64", "", resistances},
	{"sensitivities", "dst, growth, load, resistance []float64", "", sensitivities},
	{"runningSum", "dst, x []float64, start, scale float64", "", runningSum},
}

func resistances(w isa) {
	one, offset := w.constant(1), w.argument("offset")
	w.elementwise([]string{"growth"}, func(c chunk, in []Mem, i int) vector {
		v := c.load(in[0], i)
		VADDPD(c.operand(in[0].Offset(8), i), v, v)
		VADDPD(offset, v, v)
		VDIVPD(v, one, v)
		return v
	})
}

func sensitivities(w isa) {
	w.elementwise([]string{"growth", "load", "resistance"}, func(c chunk, in []Mem, i int) vector {
		growth, load, resistance := in[0], in[1], in[2]
		slopes := w.zero()
		for face := range 2 {
			r := c.load(resistance.Offset(8*face), i)
			VFNMADD231PD(w.do(VMULPD, c.operand(load.Offset(8*face), i), r), r, slopes)
		}
		return w.do(VMULPD, c.operand(growth, i), slopes)
	})
}

// runningSum waits for one multiply-add a vector: all else is independent.
func runningSum(w isa) {
	carry, scale, zero := w.argument("start"), w.argument("scale"), w.zero()
	w.elementwise([]string{"x"}, func(c chunk, in []Mem, i int) vector {
		v := c.load(in[0], i)
		total := w.scan(v, zero)
		VFMADD213PD(carry, scale, v)
		VFMADD231PD(total, scale, carry)
		return v
	})
}
