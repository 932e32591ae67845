package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// An isa is one width of vector. Its methods hide the instructions that differ.
type isa struct {
	name  string
	lanes int
}

var (
	avx2   = isa{"AVX2", 4}
	avx512 = isa{"AVX512", 8}
)

type vector = reg.VecVirtual

func (w isa) bytes() int { return 8 * w.lanes }

func (w isa) vector() vector {
	if w == avx512 {
		return ZMM()
	}
	return YMM()
}

// at is the i-th vector after a pointer.
func (w isa) at(pointer reg.Register, i int) Mem { return Mem{Base: pointer, Disp: i * w.bytes()} }

// advance moves a pointer by n vectors.
func (w isa) advance(pointer reg.Register, n int) { ADDQ(I32(n*w.bytes()), pointer) }

func (w isa) load(m Op) vector {
	v := w.vector()
	VMOVUPD(m, v)
	return v
}

// loadAll loads n vectors that follow each other.
func (w isa) loadAll(first Mem, n int) []vector {
	v := make([]vector, n)
	for i := range v {
		v[i] = w.load(first.Offset(i * w.bytes()))
	}
	return v
}

func (w isa) storeAll(v []vector, first Mem) {
	for i := range v {
		VMOVUPD(v[i], first.Offset(i*w.bytes()))
	}
}

// do emits a three-operand instruction into a new register.
func (w isa) do(instruction func(...Op), x, y Op) vector {
	v := w.vector()
	instruction(x, y, v)
	return v
}

func (w isa) zero() vector {
	v := w.vector()
	VXORPD(v, v, v)
	return v
}

func (w isa) zeros(count int) []vector {
	vs := make([]vector, count)
	for i := range vs {
		vs[i] = w.zero()
	}
	return vs
}

func (w isa) broadcast(m Op) vector {
	v := w.vector()
	VBROADCASTSD(m, v)
	return v
}

// coefficients broadcasts the n numbers that a parameter points to.
func (w isa) coefficients(name string, n int) []vector {
	pointer, v := integer(name), make([]vector, n)
	for i := range v {
		v[i] = w.broadcast(Mem{Base: pointer, Disp: 8 * i})
	}
	return v
}

// argument broadcasts a float64 parameter.
func (w isa) argument(name string) vector {
	b, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return w.broadcast(b.Addr)
}

// constant broadcasts a number.
func (w isa) constant(x float64) vector { return w.bits(math.Float64bits(x)) }

func (w isa) bits(x uint64) vector { return w.broadcast(pool("", x)) }

func (w isa) rotateLeft(v vector, by int) {
	if w == avx512 {
		VPROLQ(U8(by), v, v)
		return
	}
	high := w.do(VPSLLQ, U8(by), v)
	VPSRLQ(U8(64-by), v, v)
	VORPD(high, v, v)
}
