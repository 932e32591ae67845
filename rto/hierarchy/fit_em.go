package hierarchy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// refit takes steps of the EM algorithm for t densities on the weighted points.
func (f *fitter) refit() error {
	const (
		steps   = 6
		ignored = 1e-9 // a weight or a share
	)
	start := slices.Clone(f.parts)
	logs, pulls := make([]float64, len(start)), make([]float64, len(start))
	for range steps {
		q, err := newBlend(f.parts)
		if err != nil {
			return err
		}
		sums := make([]moments, len(q))
		for i, h := range f.points {
			if !(f.weights[i] > ignored) {
				continue
			}
			for c, part := range q {
				logs[c], pulls[c] = part.logDensity(h)
				pulls[c] = float64(part.Degrees+f.k) / (float64(part.Degrees) + pulls[c])
			}
			total := floats.LogSumExp(logs)
			for c := range sums {
				sums[c].add(f.weights[i]*math.Exp(logs[c]-total), pulls[c], h, start[c].Centre)
			}
		}
		for c := range sums {
			f.parts[c].Share = ignored
			if sums[c].share > ignored {
				f.parts[c] = sums[c].student(start[c])
			}
		}
	}
	return nil
}

// moments are the sums of an EM step for one part, about a fixed origin.
type moments struct {
	share, squares, pull float64
	first, second        []float64
}

func (m *moments) add(weight, pull float64, h, origin []float64) {
	if m.first == nil {
		m.first, m.second = make([]float64, len(h)), make([]float64, len(h)*len(h))
	}
	m.share, m.squares, m.pull = m.share+weight, m.squares+weight*weight, m.pull+weight*pull
	for i := range h {
		m.first[i] += weight * pull * (h[i] - origin[i])
	}
	addOuterProduct(m.second, weight*pull, h, origin)
}

// student returns the estimate, drawn towards start as if that had been fitted to
// as many points as it has numbers. So a few heavy points cannot collapse it.
func (m *moments) student(start Student) Student {
	k := len(start.Centre)
	effective := m.share * m.share / m.squares
	trust := effective / (effective + float64(k*k+k+2))
	part := Student{m.share, start.Degrees, make([]float64, k), m.second}
	vec.Axpby(part.Centre, 1, start.Centre, trust/m.pull, m.first)
	addOuterProduct(part.Scatter, -1/m.pull, m.first, make([]float64, k))
	vec.Axpby(part.Scatter, trust/m.share, part.Scatter, 1-trust, start.Scatter)
	return part
}

// addOuterProduct adds weight·(x − centre)·(x − centre)ᵀ to a.
func addOuterProduct(a []float64, weight float64, x, centre []float64) {
	for i := range x {
		for j := range x {
			a[i*len(x)+j] += weight * (x[i] - centre[i]) * (x[j] - centre[j])
		}
	}
}
