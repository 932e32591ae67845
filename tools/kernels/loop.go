package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// repeat runs body for as long as step can be taken from left.
func repeat(left reg.Register, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	CMPQ(left, U32(step))
	JL(LabelRef(done))
	Label(loop)
	body()
	SUBQ(U32(step), left)
	CMPQ(left, U32(step))
	JGE(LabelRef(loop))
	Label(done)
}

// countDown runs body while count, which falls by step each time, is positive.
func countDown(count reg.Register, step int, body func()) {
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

// A chunk is what one pass of a loop covers: some whole vectors, or the first
// lanes of one. Other lanes load as zero, and their memory is never touched.
type chunk struct {
	isa
	vectors int
	mask    Op // nil, an opmask, or the address of an AVX2 mask
}

// load returns the chunk's vector i.
func (c chunk) load(start Mem, i int) vector {
	v, m := c.vector(), start.Offset(i*c.bytes())
	switch {
	case c.mask == nil:
		VMOVUPD(m, v)
	case c.isa == avx512:
		VMOVUPD_Z(m, c.mask, v)
	default:
		VMOVUPD(c.mask, v)
		VMASKMOVPD(m, v, v)
	}
	return v
}

// operand is load, without a register where memory will do.
func (c chunk) operand(start Mem, i int) Op {
	if c.mask == nil {
		return start.Offset(i * c.bytes())
	}
	return c.load(start, i)
}

func (c chunk) store(v vector, start Mem, i int) {
	switch m := start.Offset(i * c.bytes()); {
	case c.mask == nil:
		VMOVUPD(v, m)
	case c.isa == avx512:
		VMOVUPD(v, c.mask, m)
	default:
		mask := c.vector()
		VMOVUPD(c.mask, mask)
		VMASKMOVPD(v, mask, m)
	}
}

// sweep covers left elements with chunks of the given numbers of vectors, which
// end in 1, and then a partial one. It advances the pointers and spends left.
// Chunks depend on the length alone, so no result depends on alignment.
func (w isa) sweep(left reg.Register, sizes []int, pointers []reg.Register, body func(chunk)) {
	for _, size := range sizes {
		repeat(left, size*w.lanes, func() {
			body(chunk{w, size, nil})
			for _, p := range pointers {
				ADDQ(U32(size*w.bytes()), p)
			}
		})
	}
	done := newLabel("done")
	TESTQ(left, left)
	JZ(LabelRef(done))
	body(chunk{w, 1, w.firstLanes(left)})
	Label(done)
}

// firstLanes returns the mask of count lanes, and spends count.
func (w isa) firstLanes(count reg.Register) Op {
	if w == avx512 {
		table, mask := GP64(), K()
		LEAQ(pool("opmasks", 0x7f3f1f0f07030100), table)
		KMOVB(Mem{Base: table, Index: count, Scale: 1}, mask)
		return mask
	}
	const on = ^uint64(0)
	table := GP64()
	LEAQ(pool("masks", on, on, on, 0, 0, 0).Offset(24), table)
	NEGQ(count)
	LEAQ(Mem{Base: table, Index: count, Scale: 8}, count)
	return at(count)
}

// elementwise fills the slice dst. The function gets the inputs' addresses.
func (w isa) elementwise(inputs []string, f func(c chunk, in []Mem, i int) vector) {
	dst := base("dst")
	pointers, in := []reg.Register{dst}, []Mem{}
	for _, name := range inputs {
		p := base(name)
		pointers, in = append(pointers, p), append(in, at(p))
	}
	w.sweep(length("dst"), []int{4, 1}, pointers, func(c chunk) {
		var results []vector
		for i := range c.vectors {
			results = append(results, f(c, in, i))
		}
		for i, v := range results {
			c.store(v, at(dst), i)
		}
	})
}
