package main

import (
	"fmt"
	"math"
	"strings"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// As package random has them.
const (
	generators = 8
	layers     = 1024
)

var randomKernels = []kernel{
	{"candidates", "dst []float64, outside []byte, state *[4][8]uint64", "", candidates},
}

// candidates first fills dst with random words, then turns them into numbers.
// One loop for both would not fit AVX2's registers.
func candidates(w isa) {
	w.randomWords()

	dst, outside, edges := base("dst"), base("outside"), GP64()
	LEAQ(variable("edges"), edges)
	two, three, magnitude := w.constant(2), w.constant(3), w.bits(math.MaxInt64)
	repeat(length("dst"), generators, func() {
		flags := GP32()
		for i := range generators / w.lanes {
			here, word := at(dst).Offset(i*w.bytes()), w.vector()
			VMOVUPD(here, word)
			outer, inner := w.edgesOf(here, edges)
			x := w.do(VPSRLQ, U8(12), word)
			VORPD(two, x, x)
			VSUBPD(three, x, x)
			VMULPD(outer, x, x)
			size := w.do(VANDPD, magnitude, x)
			const notLess = 5
			if w == avx512 {
				missed := K()
				VCMPPD(U8(notLess), inner, size, missed)
				VMOVAPD(word, missed, x)
				KMOVB(missed, flags)
			} else {
				VCMPPD(U8(notLess), inner, size, size)
				VBLENDVPD(size, word, x, x)
				if i == 0 {
					VMOVMSKPD(size, flags)
				} else {
					upper := GP32()
					VMOVMSKPD(size, upper)
					SHLL(U8(4), upper)
					ORL(upper, flags)
				}
			}
			VMOVUPD(x, here)
		}
		MOVB(flags.As8(), at(outside))
		INCQ(outside)
		ADDQ(U8(8*generators), dst)
	})
}

// randomWords steps the xoshiro256++ generators side by side.
func (w isa) randomWords() {
	dst, state := base("dst"), integer("state")
	groups := make([][4]vector, generators/w.lanes)
	each := func(f func(v *vector, m Mem)) {
		for g := range groups {
			for i := range 4 {
				f(&groups[g][i], at(state).Offset(8*generators*i+g*w.bytes()))
			}
		}
	}
	each(func(v *vector, m Mem) { *v = w.vector(); VMOVUPD(m, *v) })
	repeat(length("dst"), generators, func() {
		for g, s := range groups {
			word := w.do(VPADDQ, s[0], s[3])
			w.rotateLeft(word, 23)
			VPADDQ(s[0], word, word)
			VMOVUPD(word, at(dst).Offset(g*w.bytes()))
			t := w.do(VPSLLQ, U8(17), s[1])
			VXORPD(s[0], s[2], s[2])
			VXORPD(s[1], s[3], s[3])
			VXORPD(s[2], s[1], s[1])
			VXORPD(s[3], s[0], s[0])
			VXORPD(t, s[2], s[2])
			w.rotateLeft(s[3], 45)
		}
		ADDQ(U8(8*generators), dst)
	})
	each(func(v *vector, m Mem) { VMOVUPD(*v, m) })
}

// edgesOf looks up edges[layer] and edges[layer+1] for the words in memory. A load
// of each pair takes half the time of two gathers.
func (w isa) edgesOf(words Mem, edges reg.Register) (outer, inner vector) {
	pair := func(lane int) Mem {
		layer := GP64()
		MOVL(words.Offset(8*lane), layer.As32())
		ANDL(U32(layers-1), layer.As32())
		return Mem{Base: edges, Index: layer, Scale: 8}
	}
	even, odd := w.vector(), w.vector()
	for first, v := range []vector{even, odd} {
		VMOVUPD(pair(first), v.AsX())
		for part := 1; part < w.lanes/2; part++ {
			if w == avx512 {
				VINSERTF64X2(U8(part), pair(first+2*part), v, v)
			} else {
				VINSERTF128(U8(part), pair(first+2*part), v, v)
			}
		}
	}
	return w.do(VUNPCKLPD, odd, even), w.do(VUNPCKHPD, odd, even)
}

// stack returns the edges of layers of equal area under exp(−x²/2), when the
// tail starts at r, and the height that they reach. That is 1 for the right r.
func stack(r float64) (edges []float64, top float64) {
	top = math.Exp(-r * r / 2)
	area := r*top + math.Sqrt(math.Pi/2)*math.Erfc(r/math.Sqrt2)
	edges = []float64{area / top, r}
	for {
		top += area / edges[len(edges)-1]
		if top > 1 || len(edges) == layers {
			return append(edges, 0), top
		}
		edges = append(edges, math.Sqrt(-2*math.Log(top)))
	}
}

// zigguratTable returns the edges as Go source. Computed at start-up, their
// last bits would depend on the machine.
func zigguratTable() string {
	low, high := 3.0, 5.0
	for range 60 {
		middle := (low + high) / 2
		if _, top := stack(middle); top > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	edges, _ := stack(high)
	var text strings.Builder
	text.WriteString("// edges holds the half-widths of the ziggurat's layers, from the bottom up.\nvar edges = [layers + 1]float64{")
	for i, x := range edges {
		if i%6 == 0 {
			text.WriteString("\n")
		}
		fmt.Fprintf(&text, "%v, ", x)
	}
	return text.String() + "\n}\n"
}
