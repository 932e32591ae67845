// Package random gives each (seed, purpose, index) a stream of its own.
package random

import (
	"math/rand/v2"
)

// A Stream is a sequence of random numbers.
type Stream struct{ source rand.PCG }

// New returns the stream of one draw or step.
func New(seed uint64, purpose string, index uint64) Stream {
	h := mix(seed)
	for i := range len(purpose) {
		h = mix(h ^ uint64(purpose[i]))
	}
	var s Stream
	s.source.Seed(mix(h^index), mix(h+mix(index)))
	return s
}

func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a number in (0, 1).
func (s *Stream) Uniform() float64 { return (float64(s.source.Uint64()>>12) + 0.5) / (1 << 52) }

// Normals fills dst with standard normal numbers.
func (s *Stream) Normals(dst []float64) {
	r := rand.New(&s.source)
	for i := range dst {
		dst[i] = r.NormFloat64()
	}
}
