package heat

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestPriorVariances(t *testing.T) {
	p := newPrior(t, [2]int{120, 40})
	for element, want := range map[int]float64{0: 4.3179755, 60 * 40: 2.1876157, 60*40 + 20: 1.6008888} {
		unit, row := make([]float64, 4800), make([]float64, 4800)
		unit[element] = 1
		p.ColorAdjoint(row, unit)
		if got := floats.Dot(row, row); !(math.Abs(got-want) < 1e-7) {
			t.Errorf("element %d has variance %.8f, want %.7f", element, got, want)
		}
	}
}

func TestPriorInverseAndAdjoint(t *testing.T) {
	for _, elements := range [][2]int{{2, 2}, {2, 7}, {9, 2}, {13, 5}, {120, 40}} {
		p, n := newPrior(t, elements), elements[0]*elements[1]
		v, z, u, back := normals(1, n), normals(2, n), normals(3, n), normals(4, n)
		p.Color(u, v)
		p.Whiten(back, u)
		within(t, "Whiten after Color", back, v, 1e-10)
		p.ColorAdjoint(back, z)
		within(t, "adjoint identity", []float64{floats.Dot(back, v)}, []float64{floats.Dot(z, u)}, 1e-11)
	}
}

func TestPriorRefusals(t *testing.T) {
	for _, c := range []struct {
		ny               int
		gamma, amplitude float64
	}{{1, 5, 1}, {4, 0, 1}, {4, 1e-30, 1}, {4, math.NaN(), 1}, {4, 5, 0}, {4, 5, math.Inf(1)}} {
		if _, err := NewPrior([2]int{12, c.ny}, c.gamma, c.amplitude); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}
