package random

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
)

//go:generate go run -C ../../../tools/kernels . internal/numeric/random

// The ziggurat covers exp(−x²/2) with layers of equal area. Layer i spans
// |x| < edges[i], and lies wholly under the curve for |x| < edges[i+1]. The rest
// of layer 0 stands for the tail. A word picks a layer with its low bits and x
// with its high ones, and 99.6% of the time that x is the answer.
const layers = 1024

// heights holds the curve at each edge.
var heights = func() (h [layers + 1]float64) {
	for i, x := range edges {
		h[i] = math.Exp(-x * x / 2)
	}
	return h
}()

// Normals fills dst with standard normal numbers. Two calls in a row give what
// one longer call would.
func (s *Stream) Normals(dst []float64) { s.normals(cpu.Best(), dst) }

func (s *Stream) normals(level cpu.Level, dst []float64) {
	const block = 1024
	if !s.seeded {
		s.seedLanes()
	}
	for len(dst) > 0 {
		if s.next != 0 || len(dst) < lanes {
			word, after := loadLane(&s.state, s.next).step()
			after.storeLane(&s.state, s.next)
			s.next = (s.next + 1) % lanes
			dst[0], dst = s.settle(word), dst[1:]
			continue
		}
		n := min(block, len(dst)/lanes*lanes)
		var outside [block / 8]byte
		candidates(level, dst[:n], outside[:], &s.state)
		for i := 0; i < n; i += 64 {
			for flags := binary.LittleEndian.Uint64(outside[i/8:]); flags != 0; flags &= flags - 1 {
				x := &dst[i+bits.TrailingZeros64(flags)]
				*x = s.settle(math.Float64bits(*x))
			}
		}
		dst = dst[n:]
	}
}

// candidate returns a word's x, and whether its whole layer is under the curve
// there.
func candidate(word uint64) (x float64, inside bool) {
	layer := word % layers
	x = (math.Float64frombits(0x4000000000000000|word>>12) - 3) * edges[layer] // from [2, 4) to [−1, 1)
	return x, math.Abs(x) < edges[layer+1]
}

// candidatesPortable fills dst, a multiple of lanes long, with candidates. Where
// one is not inside, it stores the word instead and sets that bit of outside,
// which must be clear before.
func candidatesPortable(dst []float64, outside []byte, state *[4][lanes]uint64) {
	for lane := range lanes {
		generator := loadLane(state, lane)
		for i := lane; i < len(dst); i += lanes {
			var word uint64
			word, generator = generator.step()
			x, inside := candidate(word)
			if !inside {
				x = math.Float64frombits(word)
				outside[i/8] |= 1 << lane
			}
			dst[i] = x
		}
		generator.storeLane(state, lane)
	}
}

// settle is the whole ziggurat, given its first word.
func (s *Stream) settle(word uint64) float64 {
	for ; ; word = s.word() {
		x, inside := candidate(word)
		layer := word % layers
		switch {
		case inside:
			return x
		case layer == 0:
			return math.Copysign(s.tail(), x)
		case heights[layer]+s.Uniform()*(heights[layer+1]-heights[layer]) < math.Exp(-x*x/2):
			return x
		}
	}
}

// tail draws beyond edges[1], by rejection from an exponential.
func (s *Stream) tail() float64 {
	for {
		excess := -math.Log(s.Uniform()) / edges[1]
		if -2*math.Log(s.Uniform()) > excess*excess {
			return edges[1] + excess
		}
	}
}
