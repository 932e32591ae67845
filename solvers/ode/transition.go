package ode

import "github.com/rtolab/rtolab/internal/numeric/vec"

// transitions differentiates each stage in turn: Xᵢ = [I 0] + Σ aᵢⱼ·Kⱼ, and
// Kᵢ = h·∂f/∂y·Xᵢ + [0 h·∂f/∂θ]. The transition is the X after the last.
func (e *explicit) transitions(x []float64, n, _ int) bool {
	size, row := len(x), e.width()*n
	if len(e.work) < (1+explicitStages)*size {
		e.work = make([]float64, (1+explicitStages)*cap(x))
	}
	identity, ks := e.work[:size], e.work[size:][:explicitStages*size]
	clear(e.work[:(1+explicitStages)*size])
	for r := range e.d {
		for i := range n {
			identity[r*row+r*n+i] = 1
		}
	}
	copy(x, identity)
	for i := range explicitStages {
		k := ks[i*size:]
		for j, at := range e.inSlots {
			copy(k[at.row*row+at.column*n:][:n], e.inSlot(j)[i*n:])
		}
		for j, at := range e.inStates {
			vec.AddProducts(e.width(), k[at.row*row:], x[at.column*row:], e.inState(j)[i*n:][:n])
		}
		vec.AddRows(x, identity, ks, size, explicitA[i+1][:i+1])
	}
	return true
}

// transitions solves the same equations as the explicit method's, which here
// couple the stages, for one step at a time.
func (m *radau) transitions(dst []float64, n, steps int) bool {
	d, width, x := m.d, m.width(), m.change
	for lane := range steps {
		if !m.factorNewton(lane, n) {
			return false
		}
		for c := range width {
			clear(x)
			for i, a := range &radauA {
				if c < d {
					x[i*d+c] = 1
				}
				for k, at := range m.inSlots {
					if at.column == c {
						slopes := m.inSlot(k)[lane:]
						x[i*d+at.row] = a[0]*slopes[0] + a[1]*slopes[n] + a[2]*slopes[2*n]
					}
				}
			}
			m.newton.Solve(x)
			for r, value := range x[(radauStages-1)*d:] {
				dst[(r*width+c)*n+lane] = value
			}
		}
	}
	return true
}
