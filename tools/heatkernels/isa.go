package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// The shape of a tile, as package lanes has it. Its twelve vectors and the four
// that feed them fill AVX2's registers.
const (
	pivots     = 3
	maxColumns = 4
)

type vector = reg.VecVirtual

// An isa is a vector width. The kernels differ in nothing else.
type isa struct {
	name   string
	bytes  int
	vector func() vector
}

var (
	avx2   = isa{"AVX2", 32, YMM}
	avx512 = isa{"AVX512", 64, ZMM}
)

// at is the i-th vector after a pointer.
func (w isa) at(pointer reg.Register, i int) Mem { return Mem{Base: pointer, Disp: i * w.bytes} }

// advance moves a pointer by n vectors.
func (w isa) advance(pointer reg.Register, n int) { ADDQ(I32(n*w.bytes), pointer) }

func (w isa) load(m Op) vector {
	v := w.vector()
	VMOVUPD(m, v)
	return v
}

func (w isa) broadcast(m Op) vector {
	v := w.vector()
	VBROADCASTSD(m, v)
	return v
}

// loadAll loads n vectors that follow each other.
func (w isa) loadAll(first Mem, n int) []vector {
	v := make([]vector, n)
	for i := range v {
		v[i] = w.load(first.Offset(i * w.bytes))
	}
	return v
}

func (w isa) storeAll(v []vector, first Mem) {
	for i := range v {
		VMOVUPD(v[i], first.Offset(i*w.bytes))
	}
}

func (w isa) zero() vector {
	v := w.vector()
	VXORPD(v, v, v)
	return v
}

// A tile has one row for each pivot.
type tile [pivots][]vector

func (w isa) zeroTile(columns int) (t tile) {
	for p := range t {
		for range columns {
			t[p] = append(t[p], w.zero())
		}
	}
	return t
}

// coefficients broadcasts the n numbers that a parameter points to.
func (w isa) coefficients(name string, n int) []vector {
	pointer, v := integer(name), make([]vector, n)
	for i := range v {
		v[i] = w.broadcast(Mem{Base: pointer, Disp: 8 * i})
	}
	return v
}

// binary returns a∘b in a new register.
func (w isa) binary(instruction func(...Op), a vector, b Op) vector {
	v := w.vector()
	instruction(b, a, v)
	return v
}

func base(name string) reg.Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }
func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// times returns r·n in a new register.
func times(r reg.Register, n int) reg.Register {
	product := GP64()
	IMUL3Q(U32(n), r, product)
	return product
}

// int32At loads the i-th int32 after a pointer.
func int32At(pointer reg.Register, i int) reg.Register {
	r := GP64()
	MOVLQSX(Mem{Base: pointer, Disp: 4 * i}, r)
	return r
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// repeat runs body while count, which falls by step each time, is positive.
func repeat(count reg.Register, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	TESTQ(count, count)
	JLE(LabelRef(done))
	Label(loop)
	body()
	SUBQ(U32(step), count)
	JG(LabelRef(loop))
	Label(done)
}

// atLeast runs body if r ≥ n.
func atLeast(r reg.Register, n int, body func()) {
	skip := newLabel("skip")
	CMPQ(r, I8(n))
	JL(LabelRef(skip))
	body()
	Label(skip)
}

// specialize emits body for each value from 1 to most, and runs the one for r.
func specialize(r reg.Register, most int, body func(int)) {
	done := newLabel("done")
	for n := most; n > 1; n-- {
		atLeast(r, n, func() {
			body(n)
			JMP(LabelRef(done))
		})
	}
	body(1)
	Label(done)
}

// peak runs twelve independent chains of multiply-adds.
func peak(w isa) {
	sink := base("sink")
	x, sums := w.load(w.at(sink, 0)), w.zeroTile(maxColumns)
	repeat(integer("rounds"), 1, func() {
		for _, row := range sums {
			for _, sum := range row {
				VFMADD231PD(x, x, sum)
			}
		}
	})
	for p, row := range sums {
		w.storeAll(row, w.at(sink, p*maxColumns))
	}
}
