package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build" //nolint:revive // avo reads as assembly this way
)

var lanesKernels = []kernel{
	eitherPrecision("forward", "x []float64, columns int, values []float64, nodes, heights []int32", forward),
	eitherPrecision("backward", "x []float64, columns int, values []float64, nodes, heights []int32", backward),
	eitherPrecision("assemble", "work, kappa []float64, kinds [][2]float64, entries []Entry", assemble),
	eitherPrecision("update", "work, values []float64, nodes []int32, updates []Update", update),
	eitherPrecision("eliminate", "values, work []float64, nodes []int32", eliminate),
	eitherPrecision("mass", "dst, left, centre, right []float64, columns int, weights *[3]float64", mass),
	eitherPrecision("recur", "z, last, beforeLast []float64", recur),
	eitherPrecision("add", "dst, x []float64", addLanes),
	eitherPrecision("flux", "dst []float64, stride int, left, right, kappa []float64, stiffness *[4]float64", flux),
	eitherPrecision("convolve", "dst []float64, dstStride int, left, right []float64, stride, columns int, flux []float64, terms, elements int", convolve),
	eitherPrecision("contract", "sums []float64, sumStride int, a, b []float64, stride, rows, n int", contract),
	eitherPrecision("mulAdd", "m, n, inner int, alpha float64, a []float64, lda int, b, c []float64, stride int", mulAddRows),
	eitherPrecision("invert", "a *[16]float64", invertBlock),
	{"pair", "dst, x []float64", "", pair},
	{"transpose", "dst []float64, dstStride int, src []float64, srcStride, rows, columns int", "", transpose},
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
