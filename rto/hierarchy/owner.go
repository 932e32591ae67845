package hierarchy

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// owns reports whether mode k owns the point at which its solve ended. A tie goes
// to the earlier mode, and a point that is not finite stays with k.
func (s *Sampler) owns(k int) bool {
	if len(s.modes) == 1 {
		return true
	}
	mode, z := s.modes[k], s.xi
	vec.AddRows(z, z, mode.phi, s.n, mode.shift[mode.l:])
	for row, i := range s.linked {
		z[s.nodes[i].first] = mode.reached[row]
	}
	own := mode.logLikelihood(s.h, z)
	for j, other := range s.modes {
		if j == k {
			continue
		}
		if claim := other.logLikelihood(s.h, z); claim > own || claim == own && j < k && !math.IsInf(own, -1) {
			return false
		}
	}
	return true
}

// logLikelihood is the surrogate's at the whitened z, whose outer part is h.
func (s *surrogate) logLikelihood(h, z []float64) float64 {
	if !s.set(h) {
		return math.Inf(-1)
	}
	s.coordinates(s.stacked[:s.r], z)
	s.predict()
	g := s.stacked[s.r:]
	return -vec.Dot(g, g)/2 - s.noise.logLevels
}
