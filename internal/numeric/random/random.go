// Package random gives each (seed, purpose, index) a stream of its own.
//
// Bits come from Blackman and Vigna's xoshiro256++, and normal numbers from
// Marsaglia and Tsang's ziggurat. Every level of kernels gives the same bits.
// Between architectures only math.Exp and math.Log can differ, which may move
// the last bit of a number beyond 4 standard deviations.
package random

import "math/bits"

// A Stream is a sequence of random numbers. A copy repeats it.
type Stream struct {
	main xoshiro // for Uniform, and for the ziggurat's rare second tries
	// Normal number i takes one word from generator i mod lanes, so that vectors
	// can step them side by side. They are seeded on first use.
	state  [4][lanes]uint64
	seeded bool
	next   int // the lane whose turn it is
}

const (
	lanes  = 8
	golden = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
)

// New returns the stream of one draw or step.
func New(seed uint64, purpose string, index uint64) Stream {
	return Stream{main: start(seed, purpose, index)}
}

func start(seed uint64, purpose string, index uint64) xoshiro {
	key := mix(mix(seed) + uint64(len(purpose)))
	for i := 0; i < len(purpose); i += 8 {
		var word uint64
		for j := i; j < min(i+8, len(purpose)); j++ {
			word = word<<8 | uint64(purpose[j])
		}
		key = mix(key ^ word)
	}
	// a and b determine key and index, so no two of those share a state.
	a := mix(key ^ index)
	b := mix(key + a)
	return xoshiro{a, b, mix(a + b), mix(a - b)}
}

// mix is the step and output function of SplitMix64, a bijection.
func mix(z uint64) uint64 {
	z += golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a number in (0, 1).
func (s *Stream) Uniform() float64 { return (float64(s.word()>>12) + 0.5) / (1 << 52) }

func (s *Stream) word() (word uint64) {
	word, s.main = s.main.step()
	return word
}

func (s *Stream) seedLanes() {
	for i := range s.state {
		z := s.word()
		for lane := range lanes {
			s.state[i][lane] = mix(z)
			z += golden
		}
	}
	s.seeded = true
}

type xoshiro struct{ a, b, c, d uint64 }

func (x xoshiro) step() (word uint64, next xoshiro) {
	c, d := x.c^x.a, x.d^x.b
	return bits.RotateLeft64(x.a+x.d, 23) + x.a, xoshiro{x.a ^ d, x.b ^ c, c ^ x.b<<17, bits.RotateLeft64(d, 45)}
}

func loadLane(state *[4][lanes]uint64, lane int) xoshiro {
	return xoshiro{state[0][lane], state[1][lane], state[2][lane], state[3][lane]}
}

func (x xoshiro) storeLane(state *[4][lanes]uint64, lane int) {
	state[0][lane], state[1][lane], state[2][lane], state[3][lane] = x.a, x.b, x.c, x.d
}
