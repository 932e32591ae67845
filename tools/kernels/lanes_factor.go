package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// The fields of lanes.Entry.
const (
	entryTo = iota
	entryElement
	entryKind
	entryFields
)

// The fields of lanes.Update.
const (
	updateValues = iota
	updateNodes
	updateHeight
	updateColumn
	updateColumns
	updateFields
)

// offset returns from + size·(a field of the record).
func offset(from, record reg.Register, field, size int) reg.Register {
	r := times(int32At(record, field), size)
	ADDQ(from, r)
	return r
}

func assemble(w precision) {
	work, kappa, kinds, entry := base("work"), base("kappa"), base("kinds"), base("entries")
	countDown(length("entries"), 1, func() {
		kind := Mem{Base: offset(kinds, entry, entryKind, 16)}
		value := w.broadcast(kind)
		w.addProduct(w.at(offset(kappa, entry, entryElement, w.bytes()), 0), w.broadcast(kind.Offset(8)), value)
		to := w.at(offset(work, entry, entryTo, w.bytes()), 0)
		VMOVUPD(w.do(w.add, to, value), to)
		ADDQ(U8(4*entryFields), entry)
	})
}

func update(w precision) {
	work, allValues, allNodes, record := base("work"), base("values"), base("nodes"), base("updates")
	countDown(length("updates"), 1, func() {
		values, height := offset(allValues, record, updateValues, w.bytes()), int32At(record, updateHeight)
		target := table{w, offset(work, record, updateColumn, w.bytes()), offset(allNodes, record, updateNodes, 4), pivots}
		specialize(int32At(record, updateColumns), pivots, func(columns int) {
			var z tile
			for c := range columns {
				for p := range z {
					z[p] = append(z[p], w.load(w.at(values, c*pivots+p)))
				}
			}
			countDown(height, 1, func() { target.subtractRow(values, z) })
		})
		ADDQ(U8(4*updateFields), record)
	})
}

func eliminate(w precision) {
	work, values, zero := table{w, base("work"), base("nodes"), pivots}, base("values"), w.zero()
	take := func(i int) []vector {
		place := work.row(i)
		row := w.loadAll(place, pivots)
		w.storeAll([]vector{zero, zero, zero}, place)
		return row
	}
	one := w.round(w.constant(1))

	// Cholesky's method, leaving the reciprocals of the diagonal.
	l := tile{take(0), take(1), take(2)}
	for p := range pivots {
		w.root(l[p][p], l[p][p])
		w.divide(l[p][p], one, l[p][p])
		for i := p + 1; i < pivots; i++ {
			w.multiply(l[p][p], l[i][p], l[i][p])
			for j := p + 1; j <= i; j++ {
				w.subtractProduct(l[i][p], l[j][p], l[i][j])
			}
		}
	}
	// Its inverse, in place.
	for j := range pivots {
		for i := j + 1; i < pivots; i++ {
			sum := w.zero()
			for k := j; k < i; k++ {
				w.subtractProduct(l[i][k], l[k][j], sum)
			}
			w.multiply(l[i][i], sum, l[i][j])
		}
	}
	for p := range pivots {
		w.storeAll(l[p][:p+1], w.at(values, lower(p, 0)))
	}
	w.advance(values, triangle)
	work.skip(pivots)

	height := length("nodes")
	SUBQ(U8(pivots), height)
	countDown(height, 1, func() {
		row := take(0)
		w.multiplyLower(tile{row[0:1], row[1:2], row[2:3]}, func(i, j int) vector { return l[i][j] })
		w.storeAll(row, w.at(values, 0))
		w.advance(values, pivots)
		work.skip(1)
	})
}
