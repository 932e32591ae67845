package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// The shapes of tiles, as package vec has them. Twelve sums, and the operands
// that feed them, fill AVX2's sixteen registers.
const (
	tileRows    = 3
	tileColumns = 4
	stripRows   = 6
)

// dots returns, lane by lane, the products of each row of a with each row of b.
func (w isa) dots(n reg.Register, a, b []Mem, pointers []reg.Register) [][]vector {
	sums := slices.Collect(slices.Chunk(w.zeros(len(a)*len(b)), len(b)))
	w.sweep(n, []int{1}, pointers, func(c chunk) {
		var left []vector
		for _, row := range a {
			left = append(left, c.load(row, 0))
		}
		for j, row := range b {
			right := c.load(row, 0)
			for i := range a {
				VFMADD231PD(right, left[i], sums[i][j])
			}
		}
	})
	return sums
}

func dotRows(w isa) {
	dst, left, a, lda := base("dst"), length("dst"), base("a"), stride("stride")
	for _, count := range []int{8, 4} {
		repeat(left, count, func() {
			x := base("x")
			starts, pointers := rows(a, lda, count)
			sums := w.dots(length("x"), []Mem{at(x)}, starts, append(pointers, x))
			for four := range slices.Chunk(sums[0], 4) {
				VMOVUPD(w.totals(four), at(dst))
				ADDQ(U8(32), dst)
			}
			LEAQ(Mem{Base: a, Index: lda, Scale: uint8(count)}, a)
		})
	}
	repeat(left, 1, func() {
		VMOVSD(w.dot(length("x"), base("x"), clone(a)), at(dst))
		ADDQ(U8(8), dst)
		ADDQ(lda, a)
	})
}

func dotTile(w isa) {
	a, aPointers := rows(base("a"), stride("lda"), tileRows)
	b, bPointers := rows(base("b"), stride("ldb"), tileColumns)
	sums := w.dots(integer("k"), a, b, append(aPointers, bPointers...))
	c, _ := rows(base("c"), stride("ldc"), tileRows)
	for i, row := range c {
		four := w.totals(sums[i])
		VADDPD(row, four, four)
		VMOVUPD(four, row)
	}
}

// combine returns, for each row of weights, the chunk of Σ weightₗ·(row l of b)
// over k rows. It advances the pointers of the weights and spends k.
func (c chunk) combine(k reg.Register, weights []Mem, pointers []reg.Register, b, ldb reg.Register) [][]vector {
	sums := slices.Collect(slices.Chunk(c.zeros(len(weights)*c.vectors), c.vectors))
	row := clone(b)
	repeat(k, 1, func() {
		terms := make([]Op, c.vectors)
		for j := range terms {
			if len(weights) == 1 {
				terms[j] = c.operand(at(row), j)
			} else {
				terms[j] = c.load(at(row), j)
			}
		}
		if len(weights) > 1 && c.vectors > 1 {
			// The processor does not foresee a walk down many rows.
			for line := 0; line < c.vectors*c.bytes(); line += 64 {
				PREFETCHT0(at(row).Offset(c.vectors*c.bytes() + 56 + line))
			}
		}
		for i, m := range weights {
			weight := c.broadcast(m)
			for j, term := range terms {
				VFMADD231PD(term, weight, sums[i][j])
			}
		}
		for _, p := range pointers {
			ADDQ(U8(8), p)
		}
		ADDQ(ldb, row)
	})
	return sums
}

// update stores from + alpha·sums at to.
func (c chunk) update(to, from Mem, alpha vector, sums []vector) {
	for j, sum := range sums {
		VFMADD213PD(c.operand(from, j), alpha, sum)
		c.store(sum, to, j)
	}
}

func addRows(w isa) {
	dst, from, a, lda, alpha := base("dst"), base("base"), base("a"), stride("stride"), w.argument("alpha")
	w.sweep(length("dst"), []int{8, 2, 1}, []reg.Register{dst, from, a}, func(c chunk) {
		weights := base("c")
		sums := c.combine(length("c"), []Mem{at(weights)}, []reg.Register{weights}, a, lda)
		c.update(at(dst), at(from), alpha, sums[0])
	})
}

func mulStrip(w isa) {
	b, out, lda, ldb, ldc := base("b"), base("c"), stride("lda"), stride("ldb"), stride("ldc")
	w.sweep(integer("n"), []int{w.lanes / 2, 1}, []reg.Register{b, out}, func(c chunk) {
		weights, pointers := rows(base("a"), lda, stripRows)
		sums := c.combine(integer("k"), weights, pointers, b, ldb)
		alpha := w.argument("alpha")
		starts, _ := rows(out, ldc, stripRows)
		for i, row := range starts {
			c.update(row, row, alpha, sums[i])
		}
	})
}
