package heat

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A sensor interpolates bilinearly between four nodes.
type sensor struct {
	slots    [4]strips.Slot
	weights  [4]float64
	readings []reading
}

// A reading is an observation that a sensor makes, as indices into the
// observations and into the times of the series.
type reading struct{ observation, time int }

func (m *Model) newSensor(x1, x2 float64) (s sensor) {
	s1, s2 := x1/width*float64(m.mesh.nx), x2/height*float64(m.mesh.ny)
	i, j := min(int(s1), m.mesh.nx-1), min(int(s2), m.mesh.ny-1)
	s1, s2 = s1-float64(i), s2-float64(j)
	s.weights = [4]float64{(1 - s1) * (1 - s2), (1 - s1) * s2, s1 * (1 - s2), s1 * s2}
	for c := range s.slots {
		s.slots[c] = m.plan.Slot(i+c/2, j+c%2)
	}
	return s
}

// placeSensors makes one sensor for each distinct place, and returns the
// distinct times.
func (m *Model) placeSensors(observations []Observation) (times []float64) {
	sensorAt, timeAt := map[[2]float64]int{}, map[float64]int{}
	for i, o := range observations {
		place := [2]float64{o.X1, o.X2}
		if _, ok := sensorAt[place]; !ok {
			sensorAt[place], m.sensors = len(m.sensors), append(m.sensors, m.newSensor(o.X1, o.X2))
		}
		if _, ok := timeAt[o.T]; !ok {
			timeAt[o.T], times = len(times), append(times, o.T)
		}
		s := &m.sensors[sensorAt[place]]
		s.readings = append(s.readings, reading{i, timeAt[o.T]})
	}
	return times
}

// inject adds the adjoint of a sensor, times amount, to one of the loads in a
// field. With paired kernels a column holds two of them.
func inject(p *strips.Plan, field []float64, load, columns int, s *sensor, amount float64) {
	for c, slot := range s.slots {
		p.AddAt(field, p.Index(slot, load/p.Depth(), columns), load%p.Depth(), amount*s.weights[c])
	}
}

// observe stores in y what the sensors read of Σₖ coefficients[time][k]·zₖ.
func (m *Model) observe(y []float64, z *basis, coefficients [][]float64) {
	var space [maxTerms]float64
	terms := space[:m.series.terms]
	for i := range m.sensors {
		s := &m.sensors[i]
		clear(terms)
		for c, slot := range s.slots {
			at := m.plan.Index(slot, 0, 1)
			for k := range terms {
				terms[k] += s.weights[c] * m.plan.At(z.term(k), at, slot.Depth)
			}
		}
		for _, r := range s.readings {
			y[r.observation] = vec.Dot(terms, coefficients[r.time])
		}
	}
}
