package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// A panel begins with the six entries of a lower triangle, row by row.
const triangle = pivots * (pivots + 1) / 2

func lower(row, column int) int { return row*(row+1)/2 + column }

// lookahead is how many bytes of the factor a sweep asks for before it needs them.
const lookahead = 1024

// A table is an array with some vectors for each node, reached through a list
// of nodes.
type table struct {
	precision
	base, nodes reg.Register
	stride      int // vectors a node
}

// row returns the place of the i-th node of the list.
func (t table) row(i int) Mem {
	r := int32At(t.nodes, i)
	IMUL3Q(U32(t.stride*t.bytes()), r, r)
	ADDQ(t.base, r)
	return Mem{Base: r}
}

func (t table) skip(nodes int) { ADDQ(I32(4*nodes), t.nodes) }

// subtractRow takes (the three vectors at values)·z from the table's next row.
func (t table) subtractRow(values reg.Register, z tile) {
	row, l := t.row(0), t.loadAll(t.at(values, 0), pivots)
	for c := range z[0] {
		place := row.Offset(c * t.bytes())
		x := t.load(place)
		for p := range z {
			t.subtractProduct(l[p], z[p][c], x)
		}
		VMOVUPD(x, place)
	}
	t.advance(values, pivots)
	t.skip(1)
}

// multiplyLower overwrites z by T·z, where entry gives the lower triangle T.
func (w precision) multiplyLower(z tile, entry func(row, column int) vector) {
	for p := pivots - 1; p >= 0; p-- {
		w.combineRows(z, p, 0, p, func(q int) vector { return entry(p, q) })
	}
}

// multiplyUpper overwrites z by Tᵀ·z.
func (w precision) multiplyUpper(z tile, entry func(row, column int) vector) {
	for p := range pivots {
		w.combineRows(z, p, p+1, pivots, func(q int) vector { return entry(q, p) })
	}
}

// combineRows sets z[p] to weight(p)·z[p] + Σ weight(q)·z[q] over from ≤ q < to.
func (w precision) combineRows(z tile, p, from, to int, weight func(int) vector) {
	diagonal := weight(p)
	for _, v := range z[p] {
		w.multiply(diagonal, v, v)
	}
	for q := from; q < to; q++ {
		entry := weight(q)
		for c, v := range z[p] {
			w.addProduct(entry, z[q][c], v)
		}
	}
}

func (w isa) triangleAt(values reg.Register) func(row, column int) vector {
	return func(row, column int) vector { return w.load(w.at(values, lower(row, column))) }
}

// prefetch asks for one row of the factor, distance bytes from values.
func (w isa) prefetch(values reg.Register, distance int) {
	for line := 0; line < pivots*w.bytes(); line += 64 {
		PREFETCHT0(Mem{Base: values, Disp: distance + line})
	}
}

func forward(w precision) {
	specialize(integer("columns"), maxColumns, func(columns int) {
		x, values, heights := table{w, base("x"), base("nodes"), columns}, base("values"), base("heights")
		countDown(length("heights"), 1, func() {
			var z tile
			var places [pivots]Mem
			for p := range z {
				places[p] = x.row(p)
				z[p] = w.loadAll(places[p], columns)
			}
			w.multiplyLower(z, w.triangleAt(values))
			for p := range z {
				w.storeAll(z[p], places[p])
			}
			w.advance(values, triangle)
			x.skip(pivots)
			countDown(int32At(heights, 0), 1, func() {
				w.prefetch(values, lookahead)
				x.subtractRow(values, z)
			})
			ADDQ(U8(4), heights)
		})
	})
}

// end returns the address just past a slice.
func end(name string, size uint8) reg.Register {
	r := base(name)
	LEAQ(Mem{Base: r, Index: length(name), Scale: size}, r)
	return r
}

func backward(w precision) {
	specialize(integer("columns"), maxColumns, func(columns int) {
		x, values, heights := table{w, base("x"), end("nodes", 4), columns}, end("values", 8), end("heights", 4)
		gather := func(sums tile) {
			w.advance(values, -pivots)
			x.skip(-1)
			w.prefetch(values, -lookahead)
			row, l := x.row(0), w.loadAll(w.at(values, 0), pivots)
			for c := range columns {
				known := w.load(row.Offset(c * w.bytes()))
				for p := range sums {
					w.subtractProduct(l[p], known, sums[p][c])
				}
			}
		}
		countDown(length("heights"), 1, func() {
			SUBQ(U8(4), heights)
			height, z := int32At(heights, 0), w.zeroTile(columns)
			if columns == 1 {
				// Three sums cannot hide the latency of a multiply-add; six can.
				other := w.zeroTile(1)
				DECQ(height)
				countDown(height, 2, func() { gather(z); gather(other) })
				atLeast(height, 0, func() { gather(z) })
				for p := range z {
					w.add(other[p][0], z[p][0], z[p][0])
				}
			} else {
				countDown(height, 1, func() { gather(z) })
			}
			w.advance(values, -triangle)
			x.skip(-pivots)
			var places [pivots]Mem
			for p := range z {
				places[p] = x.row(p)
				for c, v := range z[p] {
					w.add(places[p].Offset(c*w.bytes()), v, v)
				}
			}
			w.multiplyUpper(z, w.triangleAt(values))
			for p := range z {
				w.storeAll(z[p], places[p])
			}
		})
	})
}
