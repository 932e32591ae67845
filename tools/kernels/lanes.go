package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build" //nolint:revive // avo reads as assembly this way
)

var lanesKernels = []kernel{
	{"forward", "x []float64, columns int, values []float64, nodes, heights []int32", "", forward},
	{"backward", "x []float64, columns int, values []float64, nodes, heights []int32", "", backward},
	{"assemble", "work, kappa []float64, kinds [][2]float64, entries []Entry", "", assemble},
	{"update", "work, values []float64, nodes []int32, updates []Update", "", update},
	{"eliminate", "values, work []float64, nodes []int32", "", eliminate},
	{"mass", "dst, left, centre, right []float64, columns int, weights *[3]float64", "", mass},
	{"recur", "z, last, beforeLast []float64", "", recur},
	{"flux", "dst []float64, stride int, left, right, kappa []float64, stiffness *[4]float64", "", flux},
	{"convolve", "dst []float64, dstStride int, left, right []float64, stride, columns int, flux []float64, terms, elements int", "", convolve},
	{"interleave", "dst, src []float64, stride int", "", interleave},
	{"peak", "sink []float64, rounds int", "", peak},
}

// records turns the structures that kernels read into types that avo knows.
var records = strings.NewReplacer("Entry", fmt.Sprintf("[%d]int32", entryFields), "Update", fmt.Sprintf("[%d]int32", updateFields))

// The shape of a tile, as package lanes has it. Its twelve vectors and the four
// that feed them fill AVX2's registers.
const (
	pivots     = 3
	maxColumns = 4
)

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

// peak runs twelve independent chains of multiply-adds.
func peak(w isa) {
	sink := base("sink")
	x, sums := w.load(w.at(sink, 0)), w.zeroTile(maxColumns)
	countDown(integer("rounds"), 1, func() {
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
