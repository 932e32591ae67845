package hierarchy

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A tilter corrects for noise that depends on inner parameters.
//
// A solve holds the noise fixed, and so misses its pull on them. For errors in
// proportion to the model, that adds about twice their relative variance to the
// variance of the log weights, for each parameter. Shifting the reference draw by a
// step of Fisher scoring removes that, and any shift leaves the weights exact.
type tilter struct {
	byLevel, byTheta, byZ []float64
}

func (p *Problem) newTilter() *tilter {
	return &tilter{make([]float64, p.noise.level.outputs), make([]float64, p.n), make([]float64, p.n)}
}

// shift stores in delta the shift of ξ_r, at the surrogate's conditional mode. It is
// zero where the noise has no derivative.
func (t *tilter) shift(delta []float64, s *surrogate) {
	levels, width := s.noise.levels, len(s.stacked)
	clear(t.byLevel)
	clear(t.byTheta)
	for i, g := range s.stacked[s.r:] {
		j := min(i, len(t.byLevel)-1)
		t.byLevel[j] += (g*g - 1) / levels.value[j]
	}
	adjointErr := levels.addAdjoint(t.byTheta, t.byLevel)
	s.at.pull(t.byTheta)
	s.whole.ColorAdjoint(t.byZ, t.byTheta)
	s.coordinates(s.step, t.byZ)
	vec.DotRows(delta, s.q, width, s.step) // R⁻ᵀ times the gradient of the log likelihood

	// Along the step R⁻¹·δ, the noise adds the information 2·Σ (Δ log level)² to ‖δ‖².
	clear(s.step)
	vec.AddRows(s.step, s.step, s.q, width, delta)
	clear(t.byTheta)
	vec.AddRows(t.byTheta, t.byTheta, s.colored, s.n, s.step[s.l:])
	for row, i := range s.linked {
		t.byTheta[s.nodes[i].first] = s.step[row]
	}
	s.at.push(t.byTheta)
	gather(levels.input, t.byTheta, levels.inputs)
	applyErr := levels.at.Apply(t.byLevel, levels.input)
	for j, level := range levels.value {
		t.byLevel[j] /= level
	}
	squares := vec.Dot(delta, delta)
	information := 2 * vec.Dot(t.byLevel, t.byLevel) * float64(len(s.data)/len(t.byLevel))
	vec.Axpby(delta, squares/(squares+information), delta, 0, delta)
	if adjointErr != nil || applyErr != nil || !vec.Finite(delta) {
		clear(delta)
	}
}
