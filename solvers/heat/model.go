// Package heat is the paper's second example: the conductivity κ = exp(u) in
//
//	∂p/∂t = ∇·(κ∇p) + f   on [0, 3]×[0, 1],
//
// inferred from point values of the potential p. The potential is zero at
// t = 0 and on the left and right sides; no flux crosses the top and bottom.
// Space is discretized by bilinear elements, with one value of u for each.
package heat

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A Model maps u = log κ, one value an element with x2 running fastest, to the
// observations. It implements [rto.Differentiable] and [rto.Float32Model].
type Model struct {
	mesh         mesh
	plan         *strips.Plan
	series       series
	load         []float64 // the field f
	sensors      []sensor
	observations int
	idle         sync.Pool     // of *evaluation
	folded       func() *Model // the same model in float32, or nil
}

// New returns the model that c describes.
func New(c Config) (*Model, error) { return newAtLevel(c, cpu.Best()) }

func newAtLevel(c Config, level cpu.Level) (*Model, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	c.Observations = slices.Clone(c.Observations)
	layout := strips.NewLayout(lanes.Kernels{Level: level}, c.Elements[0], c.Elements[1])
	m, times := layOut(c, layout)
	var err error
	if m.series, err = newSeries(times, cmp.Or(c.Tolerance, defaultTolerance)); err != nil {
		return nil, err
	}
	if layout, ok := layout.Folded(); ok {
		m.folded = sync.OnceValue(func() *Model {
			folded, _ := layOut(c, layout)
			folded.series = m.series
			return folded
		})
	}
	return m, nil
}

// layOut returns a model that lacks only its series, and the times for that.
func layOut(c Config, layout strips.Layout) (m *Model, times []float64) {
	m = &Model{mesh: newMesh(c.Elements), observations: len(c.Observations), plan: strips.NewPlan(layout)}
	m.load = m.newLoad(c.Forcing)
	m.idle.New = func() any { return m.newEvaluation() }
	return m, m.placeSensors(c.Observations)
}

// newLoad returns M times the nodal forcing, as a field.
func (m *Model) newLoad(f Forcing) []float64 {
	nodal, load := make([]float64, m.mesh.nodes()), make([]float64, m.mesh.nodes())
	for node := range nodal {
		nodal[node] = f.at(m.mesh.position(node))
	}
	m.mesh.multiply(load, m.mesh.mass(), nodal)
	field := lanes.Make(m.plan.FieldSize(1))
	for node, value := range load {
		slot := m.slot(node)
		m.plan.AddAt(field, m.plan.Index(slot, 0, 1), slot.Depth, value)
	}
	return field
}

func (m *Model) slot(node int) strips.Slot {
	return m.plan.Slot(node/(m.mesh.ny+1), node%(m.mesh.ny+1))
}

// Dims returns the numbers of elements and observations.
func (m *Model) Dims() (elements, observations int) { return m.mesh.elements(), m.observations }

// Centres returns the coordinates of the element centres, x2 running fastest.
func (m *Model) Centres() (x1, x2 []float64) {
	for e := range m.mesh.elements() {
		x1 = append(x1, (float64(e/m.mesh.ny)+0.5)*m.mesh.h1)
		x2 = append(x2, (float64(e%m.mesh.ny)+0.5)*m.mesh.h2)
	}
	return x1, x2
}

// Evaluate stores the observations in y. If κ overflows, or the factorization
// fails, the error is [rto.ErrUndefined].
func (m *Model) Evaluate(y, u []float64) error {
	e := m.idle.Get().(*evaluation)
	defer m.idle.Put(e)
	return e.moveTo(y, u)
}

// Evaluate32 implements [rto.Float32Model]. With an odd number of elements along
// x1, or with the portable kernels, it is Evaluate.
func (m *Model) Evaluate32(y, u []float64) error {
	if m.folded != nil {
		m = m.folded()
	}
	return m.Evaluate(y, u)
}

// Linearize is Evaluate that also returns the exact derivative of the discrete
// model. The derivative is an [rto.BatchApplier], an [rto.Batch32Applier] and an
// [rto.Jacobianer].
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*linearization)
	if !ok || l.Model != m {
		l = m.newLinearization()
	}
	if err := l.moveTo(y, u); err != nil {
		return nil, err
	}
	return l, nil
}

// Potential returns p at any time t ≥ 0 on all nodes of the mesh, x2 running
// fastest. It is meant for plots, and integrates to a tolerance of 1e-9.
func (m *Model) Potential(u []float64, t float64) ([]float64, error) {
	if !validTime(t) {
		return nil, fmt.Errorf("heat: the time is %g; it must be finite and not negative", t)
	}
	s, err := newSeries([]float64{t}, 1e-9)
	if err != nil {
		return nil, err
	}
	l := (&Model{mesh: m.mesh, plan: m.plan, series: s, load: m.load}).newEvaluation()
	if err := l.moveTo(nil, u); err != nil {
		return nil, err
	}
	field, p := make([]float64, len(m.load)), make([]float64, m.mesh.nodes())
	vec.AddRows(field, field, l.forward.term(0), l.forward.stride, s.value[0])
	for node := range p {
		p[node] = field[m.plan.Index(m.slot(node), 0, 1)]
	}
	return p, defined(p)
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return rto.ErrUndefined
	}
	return nil
}

// checkShape returns an error unless an argument has the size that it needs.
func checkShape(what string, got, want int) error {
	if got != want {
		return fmt.Errorf("heat: got %d %s, want %d", got, what, want)
	}
	return nil
}

// fits returns an error unless the sizes are those of the model.
func (m *Model) fits(elements, observations int) error {
	return cmp.Or(checkShape("values of u", elements, m.mesh.elements()), checkShape("observations", observations, m.observations))
}
