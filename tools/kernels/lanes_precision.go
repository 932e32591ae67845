package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
)

// A precision is the arithmetic of lanes that hold one float64, or two float32.
// Loads, stores and broadcasts are the same for both.
type precision struct {
	isa
	paired bool

	add, subtract, multiply, divide, root, addProduct, subtractProduct func(...Op)
}

func (w isa) double() precision {
	return precision{w, false, VADDPD, VSUBPD, VMULPD, VDIVPD, VSQRTPD, VFMADD231PD, VFNMADD231PD}
}

func (w isa) single() precision {
	return precision{w, true, VADDPS, VSUBPS, VMULPS, VDIVPS, VSQRTPS, VFMADD231PS, VFNMADD231PS}
}

// eitherPrecision returns a kernel whose last parameter chooses the precision.
func eitherPrecision(name, parameters string, emit func(precision)) kernel {
	return kernel{name, parameters + ", paired bool", "", func(w isa) {
		paired, done := integer("paired"), newLabel("done")
		atLeast(paired, 1, func() {
			emit(w.single())
			JMP(LabelRef(done))
		})
		emit(w.double())
		Label(done)
	}}
}

// round returns a vector of float64 in this precision: if paired, each twice.
func (w precision) round(v vector) vector {
	if !w.paired {
		return v
	}
	half := v.AsX()
	if w.isa == avx512 {
		half = v.AsY()
		VCVTPD2PS(v, half)
	} else {
		VCVTPD2PSY(v, half)
	}
	VPMOVZXDQ(half, v)
	VMOVSLDUP(v, v)
	return v
}

func pair(w isa) {
	w.elementwise([]string{"x"}, func(c chunk, in []Mem, i int) vector { return w.single().round(c.load(in[0], i)) })
}

func addLanes(w precision) {
	w.elementwise([]string{"dst", "x"}, func(c chunk, in []Mem, i int) vector {
		return w.do(w.add, c.operand(in[0], i), c.load(in[1], i))
	})
}
