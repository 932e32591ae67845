package elliptic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/rto"
)

// A Model maps u at the nodes to p at the sensors. Its linearizations are also
// [rto.BatchApplier], [rto.Jacobianer] and [rto.HessianApplier].
type Model struct {
	// Face j lies between nodes j and j+1, and p falls across it by
	// load[j]/(exp uⱼ + exp uⱼ₊₁ + offset). A last face with no load, beyond
	// x = 1, makes as many faces as nodes.
	load     []float64
	sensors  []sensor  // from right to left
	segments []segment // from right to left
	first    int       // no sensor depends on a node before this one
	spare    sync.Pool // of linearizations, for Evaluate
}

const offset = 2 * floor / amplitude

var _ rto.Differentiable = (*Model)(nil)

// A sensor reads p at node face+1, plus a share of the fall across that face.
type sensor struct {
	index int // its place among the observations
	face  int
	share float64
}

// A segment is a run of faces, or of nodes, that is summed at once. Its sensors
// lie on the face just before it.
type segment struct {
	start, end int
	sensors    []sensor
}

// longestSegment bounds the terms of an uncompensated sum.
const longestSegment = 512

// New returns the model on a grid of the given size. Sensors lie anywhere in
// [0, 1], in any order, and interpolate p linearly between nodes.
func New(nodes int, sensors []float64) (*Model, error) {
	if err := checkNodes(nodes); err != nil {
		return nil, err
	}
	if len(sensors) == 0 {
		return nil, errors.New("elliptic: the model needs at least one sensor")
	}
	m := &Model{load: make([]float64, nodes)}
	for i, x := range sensors {
		if !(0 <= x && x <= 1) {
			return nil, fmt.Errorf("elliptic: sensor %d is at x = %g, outside the domain [0, 1]", i+1, x)
		}
		m.sensors = append(m.sensors, locate(i, x, nodes))
	}
	slices.SortStableFunc(m.sensors, func(a, b sensor) int { return cmp.Compare(b.face, a.face) })
	m.first = m.sensors[len(sensors)-1].face
	m.segments = divide(nodes, m.sensors)

	h, flux := 1/float64(nodes-1), tally{sum: 1}
	flux.add(-h * Source(0) / 2)
	for j, x := range m.Nodes()[:nodes-1] {
		flux.add(h * Source(x))
		m.load[j] = 2 * h * flux.sum / amplitude
	}
	return m, nil
}

func locate(index int, x float64, nodes int) sensor {
	at := x * float64(nodes-1)
	if node := math.Round(at); math.Abs(at-node) <= 0x1p-51*node {
		at = node // as near as a decimal such as 0.3 can come
	}
	face := min(int(at), nodes-2)
	return sensor{index, face, float64(face+1) - at}
}

// divide cuts the grid after each sensor's face.
func divide(end int, sensors []sensor) (segments []segment) {
	for len(sensors) > 0 {
		start, count := max(sensors[0].face+1, end-longestSegment), 0
		for count < len(sensors) && sensors[count].face+1 == start {
			count++
		}
		segments = append(segments, segment{start, end, sensors[:count]})
		end, sensors = start, sensors[count:]
	}
	return segments
}

// Dims returns the numbers of nodes and of sensors.
func (m *Model) Dims() (nodes, sensors int) { return len(m.load), len(m.sensors) }

// Nodes returns the coordinates of the nodes.
func (m *Model) Nodes() []float64 {
	x := make([]float64, len(m.load))
	for i := range x {
		x[i] = float64(i) / float64(len(x)-1)
	}
	return x
}

// Potential returns p at the nodes, given κ there.
func (m *Model) Potential(kappa []float64) []float64 {
	n := len(m.load)
	if len(kappa) != n {
		panic(fmt.Sprintf("elliptic: %d conductivities for %d nodes", len(kappa), n))
	}
	p, total := make([]float64, n), tally{sum: 1}
	p[n-1] = 1
	for j := n - 2; j >= 0; j-- {
		total.add(amplitude * m.load[j] / (kappa[j] + kappa[j+1]))
		p[j] = total.sum
	}
	return p
}

// Observe returns p at the sensors, given κ at the nodes.
func (m *Model) Observe(kappa []float64) []float64 {
	p, y := m.Potential(kappa), make([]float64, len(m.sensors))
	for _, s := range m.sensors {
		y[s.index] = s.share*p[s.face] + (1-s.share)*p[s.face+1]
	}
	return y
}

// Evaluate stores F(u) in y.
func (m *Model) Evaluate(y, u []float64) error {
	spare, _ := m.spare.Get().(rto.Linearization)
	at, err := m.Linearize(y, u, spare)
	m.spare.Put(at)
	return err
}

// check returns an error unless the lengths are those of u and of F(u).
func (m *Model) check(parameters, observations int) error {
	if parameters != len(m.load) || observations != len(m.sensors) {
		return fmt.Errorf("elliptic: got %d parameters and %d observations, but the model has %d nodes and %d sensors",
			parameters, observations, len(m.load), len(m.sensors))
	}
	return nil
}
