package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// transpose moves blocks of four rows by four columns.
func transpose(isa) {
	dst, dstStride, src, srcStride := base("dst"), stride("dstStride"), base("src"), stride("srcStride")
	countDown(integer("columns"), 4, func() {
		from, readers := rows(src, srcStride, 4)
		to, writers := rows(dst, dstStride, 4)
		countDown(integer("rows"), 4, func() {
			for j := 0; j < 4; j += 2 {
				// two holds columns j and j + 1 of rows i and i + 2.
				two := func(i int) vector {
					v := YMM()
					VMOVUPD(from[i].Offset(8*j), v.AsX())
					VINSERTF128(U8(1), from[i+2].Offset(8*j), v, v)
					return v
				}
				even, odd := two(0), two(1)
				VMOVUPD(avx2.do(VUNPCKLPD, odd, even), to[j])
				VMOVUPD(avx2.do(VUNPCKHPD, odd, even), to[j+1])
			}
			for _, p := range readers {
				LEAQ(Mem{Base: p, Index: srcStride, Scale: 4}, p)
			}
			for _, p := range writers {
				ADDQ(U8(32), p)
			}
		})
		ADDQ(U8(32), src)
		LEAQ(Mem{Base: dst, Index: dstStride, Scale: 4}, dst)
	})
}

// mulAddRows keeps up to six vectors of each of m rows in registers. That is a
// whole row of the paper's cuts, with AVX-512.
func mulAddRows(w precision) {
	specialize(integer("m"), maxColumns, func(m int) {
		b, c, lda, ld, left := base("b"), base("c"), stride("lda"), stride("stride"), integer("n")
		sizes := []int{6, 4, 1}
		if w.isa == avx2 && m > 1 {
			sizes = []int{3, 1}
		}
		for _, size := range sizes {
			repeat(left, size*w.lanes, func() {
				sums := w.products(m, size, lda, clone(b), ld)
				alpha, out := w.argument("alpha"), clone(c)
				for _, row := range sums {
					for j, sum := range row {
						total := w.load(w.at(out, j))
						w.addProduct(alpha, sum, total)
						VMOVUPD(total, w.at(out, j))
					}
					ADDQ(ld, out)
				}
				w.advance(b, size)
				w.advance(c, size)
			})
		}
	})
}

// products returns m rows of A·B, for size vectors of B. It spends b.
func (w precision) products(m, size int, lda, b, ldb reg.Register) (sums [][]vector) {
	for range m {
		sums = append(sums, w.zeros(size))
	}
	weights, pointers := rows(base("a"), lda, m)
	countDown(integer("inner"), 1, func() {
		terms := w.loadAll(w.at(b, 0), size)
		for i, row := range sums {
			weight := w.broadcast(weights[i])
			for j, sum := range row {
				w.addProduct(terms[j], weight, sum)
			}
		}
		for _, p := range pointers {
			ADDQ(U8(8), p)
		}
		ADDQ(ldb, b)
	})
	return sums
}

// contract takes the rows of a three at a time, against the four of b.
func contract(w precision) {
	out, outStride, a, ld := base("sums"), stride("sumStride"), base("a"), stride("stride")
	countDown(integer("rows"), pivots, func() {
		left, aPointers := rows(a, ld, pivots)
		right, bPointers := rows(base("b"), ld, maxColumns)
		sums := w.zeroTile(maxColumns)
		countDown(integer("n"), w.lanes, func() {
			var x []vector
			for _, row := range left {
				x = append(x, w.load(row))
			}
			for j, row := range right {
				y := w.load(row)
				for i := range x {
					w.addProduct(y, x[i], sums[i][j])
				}
			}
			for _, p := range append(aPointers, bPointers...) {
				w.advance(p, 1)
			}
		})
		for _, row := range sums {
			for j, sum := range row {
				w.add(w.at(out, j), sum, sum)
			}
			w.storeAll(row, w.at(out, 0))
			ADDQ(outStride, out)
			ADDQ(ld, a)
		}
	})
}

// invertBlock is Gauss-Jordan elimination with a row in each register.
func invertBlock(w precision) {
	w.isa = avx2
	a, one, zero := integer("a"), w.round(w.constant(1)), w.zero()
	row := w.loadAll(at(a), 4)
	for p := range row {
		// take broadcasts entry p of row i, and puts another number in its place.
		take := func(i int, other vector) vector {
			entry := w.do(VPERMPD, U8(p*0b01010101), row[i])
			VBLENDPD(U8(1<<p), other, row[i], row[i])
			return entry
		}
		pivot, root := take(p, one), w.vector()
		w.root(pivot, root)
		w.addProduct(root, zero, pivot) // NaN if the pivot is negative
		w.divide(pivot, row[p], row[p])
		for i := range row {
			if i != p {
				w.subtractProduct(take(i, zero), row[p], row[i])
			}
		}
	}
	w.storeAll(row, at(a))
}
