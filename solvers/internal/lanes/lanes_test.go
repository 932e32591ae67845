package lanes

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

// againstTwin runs a kernel on random arrays of the given numbers of vectors,
// between guards and at two alignments. Every lane of every array must end as
// the portable twin leaves it.
func againstTwin(t *testing.T, name string, sizes []int, run func(k Kernels, a [][]float64)) {
	t.Run(name, func(t *testing.T) {
		vectest.Levels(t, func(t *testing.T, level cpu.Level) {
			k := Kernels{Level: level}
			w := k.Width()
			arrays := func(place func([]float64) []float64) (a [][]float64) {
				for i, size := range sizes {
					a = append(a, place(vectest.Random(uint64(i), size*w)))
				}
				return a
			}
			wide := arrays(func(x []float64) []float64 { return vectest.Guarded(t, 0, x) })
			shifted := arrays(func(x []float64) []float64 { return vectest.Guarded(t, 3, x) })
			run(k, wide)
			run(k, shifted)
			vectest.Near(t, "at another alignment", slices.Concat(shifted...), slices.Concat(wide...), 0)
			for lane := range w {
				pick := func(x []float64) (one []float64) {
					for i := lane; i < len(x); i += w {
						one = append(one, x[i])
					}
					return one
				}
				twin := arrays(pick)
				run(Kernels{Level: cpu.Portable}, twin)
				for i := range twin {
					vectest.Near(t, fmt.Sprintf("array %d, lane %d", i, lane), pick(wide[i]), twin[i], 1e-12)
				}
			}
		})
	})
}

// bothPrecisions is againstTwin, and then runs the paired kernel. Each of its two
// problems must end as the kernel in float64 leaves it.
func bothPrecisions(t *testing.T, name string, sizes []int, run func(k Kernels, a [][]float64)) {
	againstTwin(t, name, sizes, run)
	t.Run(name+"/paired", func(t *testing.T) { againstFloat64(t, sizes, run) })
}

func againstFloat64(t *testing.T, sizes []int, run func(k Kernels, a [][]float64)) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		k := Kernels{Level: level}
		if k.Paired() == k {
			return
		}
		var apart [2][][]float64
		var pairs [][]float64
		for i, size := range sizes {
			a, b := vectest.Random(uint64(2*i), size*k.Width()), vectest.Random(uint64(2*i+1), size*k.Width())
			apart[0], apart[1], pairs = append(apart[0], a), append(apart[1], b), append(pairs, vectest.Guarded(t, 3, slices.Clone(a)))
			Zip(pairs[i], a, b)
		}
		run(k.Paired(), pairs)
		for depth, arrays := range apart {
			run(k, arrays)
			for i, want := range arrays {
				vectest.Near(t, fmt.Sprintf("array %d, depth %d", i, depth), unzip(k.Paired(), pairs[i], depth), want, 1e-5)
			}
		}
	})
}

func unzip(k Kernels, pairs []float64, depth int) (x []float64) {
	for i := range pairs {
		x = append(x, k.At(pairs, i, depth))
	}
	return x
}

// example has 13 nodes, and panels with 5, 4, 1 and no rows.
func example() *Pattern {
	return &Pattern{
		Heights: []int32{5, 4, 1, 0},
		Nodes: []int32{
			7, 0, 3, 12, 1, 5, 9, 2,
			12, 1, 5, 4, 9, 2, 8,
			4, 9, 2, 8,
			6, 10, 11,
		},
	}
}

func TestSweepKernels(t *testing.T) {
	p := example()
	for columns := 1; columns <= MaxColumns; columns++ {
		sizes := []int{13 * columns, p.Size()}
		bothPrecisions(t, fmt.Sprint("Forward/", columns), sizes, func(k Kernels, a [][]float64) { k.Forward(a[0], columns, a[1], p) })
		bothPrecisions(t, fmt.Sprint("Backward/", columns), sizes, func(k Kernels, a [][]float64) { k.Backward(a[0], columns, a[1], p) })
	}
}

func TestFactorKernels(t *testing.T) {
	p := example()
	bothPrecisions(t, "Assemble", []int{5, 3}, func(k Kernels, a [][]float64) {
		k.Assemble(a[0], a[1], nil, nil)
		k.Assemble(a[0], a[1], [][2]float64{{k.Round(2), k.Round(3)}, {k.Round(-1), k.Round(0.5)}}, []Entry{{4, 0, 1}, {0, 2, 0}, {4, 1, 0}})
	})
	bothPrecisions(t, "Update", []int{13 * Pivots, p.Size()}, func(k Kernels, a [][]float64) {
		k.Update(a[0], a[1], p, nil)
		k.Update(a[0], a[1], p, []Update{{6, 3, 5, 0, 3}, {15, 6, 2, 1, 2}, {27, 11, 4, 0, 2}, {45, 18, 1, 2, 1}})
	})
	for _, nodes := range [][]int32{p.Nodes[8:15], p.Nodes[19:]} {
		sizes := []int{Triangle + Pivots*len(nodes[Pivots:]), 13 * Pivots}
		bothPrecisions(t, fmt.Sprint("Eliminate/", len(nodes)), sizes, func(k Kernels, a [][]float64) {
			for column, node := range nodes[:Pivots] {
				for lane := range k.Width() {
					// Dominant diagonals, and a held node in some lanes.
					diagonal := (Pivots*int(node)+column)*k.Width() + lane
					for depth := range k.Depth() {
						k.AddAt(a[1], diagonal, depth, 4)
						if k.At(a[1], diagonal, depth) > 4.5 {
							k.AddAt(a[1], diagonal, depth, math.Inf(1))
						}
					}
				}
			}
			k.Eliminate(a[0], a[1], nodes)
		})
	}
}

func TestStencilKernels(t *testing.T) {
	bothPrecisions(t, "Recur", []int{7, 7, 7}, func(k Kernels, a [][]float64) { k.Recur(a[0], a[1], a[2]) })
	againstTwin(t, "Flux", []int{4*5 + 3, 6, 6, 5}, func(k Kernels, a [][]float64) {
		k.Flux(a[0], 5*k.Width(), a[1], a[2], a[3], &[4]float64{5, -1, 0.5, -4.5})
	})
	for columns := 1; columns <= MaxColumns; columns++ {
		bothPrecisions(t, fmt.Sprint("Mass/", columns), slices.Repeat([]int{4 * columns}, 4), func(k Kernels, a [][]float64) {
			k.Mass(a[0], a[1], a[2], a[3], columns, &[3]float64{1, 4, 0.5})
		})
		for _, terms := range []int{1, 2, 3, 4, 8} {
			const elements = 2
			line := (elements + 1) * columns
			sizes := []int{terms * columns * 3, terms * (2*line + 1), 3 * terms * elements}
			bothPrecisions(t, fmt.Sprint("Convolve/", columns, "/", terms), sizes, func(k Kernels, a [][]float64) {
				w := k.Width()
				k.Convolve(a[0], 3*w, a[1], a[1][line*w:], (2*line+1)*w, columns, a[2], terms, elements)
			})
		}
	}
}

func TestInterleaveKernel(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		k := Kernels{Level: level}
		const elements, stride = 9, 11
		for _, size := range []int{0, 5, stride*k.Width() - 6, stride * k.Width()} {
			src, want := vectest.Random(1, size), make([]float64, elements*k.Width())
			for i := range want {
				if from := i%k.Width()*stride + i/k.Width(); from < size {
					want[i] = src[from]
				}
			}
			vectest.Check(t, fmt.Sprint(size), want, 0, func(place func([]float64) []float64) []float64 {
				dst := place(vectest.Random(2, len(want)))
				k.Interleave(dst, place(src), stride)
				return dst
			})
			back := vectest.Guarded(t, 1, slices.Clone(src))
			for i := range back {
				if i%stride < elements {
					back[i] = 0
				}
			}
			k.Deinterleave(back, want, stride)
			vectest.Near(t, fmt.Sprint("Deinterleave ", size), back, src, 0)
		}
	})
}
