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
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/linalg"
	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Model maps u = log κ, one value an element with x2 running fastest, to the
// observations. It implements [rto.Differentiable].
type Model struct {
	mesh     mesh
	series   series
	load     []float64
	sensors  []sensor
	readings []reading
}

type reading struct{ sensor, time int }

// New returns the model that c describes.
func New(c Config) (*Model, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	m := &Model{mesh: newMesh(c.Elements)}
	m.load = m.mesh.load(c.Forcing)
	var times []float64
	for _, o := range c.Observations {
		m.readings = append(m.readings, reading{index(&m.sensors, m.mesh.sensorAt(o.X1, o.X2)), index(&times, o.T)})
	}
	var err error
	if m.series, err = newSeries(times, cmp.Or(c.Tolerance, defaultTolerance)); err != nil {
		return nil, err
	}
	return m, nil
}

func index[T comparable](list *[]T, x T) int {
	for i, y := range *list {
		if x == y {
			return i
		}
	}
	*list = append(*list, x)
	return len(*list) - 1
}

// Dims returns the numbers of elements and observations.
func (m *Model) Dims() (n, observations int) { return m.mesh.elements(), len(m.readings) }

// Centres returns the coordinates of the element centres, x2 running fastest.
func (m *Model) Centres() (x1, x2 []float64) {
	for e := range m.mesh.elements() {
		x1 = append(x1, (float64(e/m.mesh.ny)+0.5)*m.mesh.h1)
		x2 = append(x2, (float64(e%m.mesh.ny)+0.5)*m.mesh.h2)
	}
	return x1, x2
}

// Evaluate stores the observations in y.
func (m *Model) Evaluate(y, u []float64) error {
	_, err := m.Linearize(y, u, nil)
	return err
}

// Potential returns p at time t on all nodes, x2 running fastest.
func (m *Model) Potential(u []float64, t float64) ([]float64, error) {
	if !validTime(t) {
		return nil, fmt.Errorf("heat: the time is %g; it must be finite and not negative", t)
	}
	s, err := newSeries([]float64{t}, 1e-9)
	if err != nil {
		return nil, err
	}
	at, err := (&Model{mesh: m.mesh, series: s, load: m.load}).Linearize(nil, u, nil)
	if err != nil {
		return nil, err
	}
	p := make([]float64, m.mesh.nodes())
	for k, v := range at.(*linearization).basis {
		vec.Axpy(p, s.value[0][k], v)
	}
	return p, nil
}

type linearization struct {
	*Model
	kappa    []float64
	factor   blas64.TriangularBand
	basis    [][]float64
	jacobian *mat.Dense
}

// Linearize stores the observations in y and returns their derivative.
func (m *Model) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	l := &linearization{Model: m, kappa: make([]float64, len(u))}
	vec.Exp(l.kappa, u)
	n, k := m.mesh.nodes(), m.mesh.ny+2
	b := blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: k, Stride: k + 1, Data: make([]float64, n*(k+1))}
	mass, stiffness := m.mesh.mass(), m.mesh.stiffness()
	for e, kappa := range l.kappa {
		corners := m.mesh.corners(e)
		for a, i := range corners {
			for c, j := range corners {
				if i == j || i < j && !m.mesh.fixed(i) && !m.mesh.fixed(j) {
					b.Data[i*b.Stride+j-i] += mass[a^c] + m.series.shift*kappa*stiffness[a^c]
				}
			}
		}
	}
	var ok bool
	if l.factor, ok = lapack64.Pbtrf(b); !ok || !linalg.Finite(l.kappa) {
		return nil, rto.ErrUndefined
	}
	l.basis = l.chebyshev(m.load, 1)
	for i, r := range m.readings {
		y[i] = 0
		s := m.sensors[r.sensor]
		for k, v := range l.basis {
			for c, node := range s.nodes {
				y[i] += m.series.value[r.time][k] * s.weights[c] * v[node]
			}
		}
		if math.IsNaN(y[i]) {
			return nil, rto.ErrUndefined
		}
	}
	return l, nil
}

func (l *linearization) chebyshev(load []float64, kind float64) (basis [][]float64) {
	mass := l.mesh.mass()
	for k := range l.series.terms {
		v := make([]float64, len(load))
		if k == 0 {
			copy(v, load)
		} else {
			for e := range l.kappa {
				corners := l.mesh.corners(e)
				for a, i := range corners {
					if !l.mesh.fixed(i) {
						for c, j := range corners {
							v[i] += mass[a^c] * basis[k-1][j]
						}
					}
				}
			}
		}
		lapack64.Pbtrs(l.factor, blas64.General{Rows: len(v), Cols: 1, Stride: 1, Data: v})
		for i := range v {
			if k == 1 {
				v[i] = kind * (2*v[i] - basis[0][i])
			} else if k > 1 {
				v[i] = 2*(2*v[i]-basis[k-1][i]) - basis[k-2][i]
			}
		}
		basis = append(basis, v)
	}
	return basis
}

func (l *linearization) matrix() *mat.Dense {
	if l.jacobian != nil {
		return l.jacobian
	}
	l.jacobian = mat.NewDense(len(l.readings), len(l.kappa), nil)
	stiffness := l.mesh.stiffness()
	for which, s := range l.sensors {
		load := make([]float64, len(l.load))
		for c, node := range s.nodes {
			load[node] = s.weights[c]
		}
		adjoint := l.chebyshev(load, 2)
		moments := mat.NewDense(l.series.terms, len(l.kappa), nil)
		raw := moments.RawMatrix()
		for e, kappa := range l.kappa {
			c := l.mesh.corners(e)
			for j, v := range l.basis {
				var q [4]float64
				for a := range 4 {
					for b := range 4 {
						q[a] += float64(min(j+1, 2)) * kappa * stiffness[a^b] * v[c[b]]
					}
				}
				for i, w := range adjoint[:len(adjoint)-j] {
					raw.Data[(i+j)*raw.Stride+e] += q[0]*w[c[0]] + q[1]*w[c[1]] + q[2]*w[c[2]] + q[3]*w[c[3]]
				}
			}
		}
		for i, r := range l.readings {
			if r.sensor == which {
				row := l.jacobian.RawRowView(i)
				vec.AddRows(row, row, raw.Data, raw.Stride, l.series.slope[r.time])
			}
		}
	}
	return l.jacobian
}

func (l *linearization) Jacobian(dst *mat.Dense) error { dst.Copy(l.matrix()); return nil }

func (l *linearization) ApplyBatch(dy, du *mat.Dense) error { dy.Mul(du, l.matrix().T()); return nil }

func (l *linearization) Apply(dy, du []float64) error {
	vec.DotRows(dy, l.matrix().RawMatrix().Data, len(du), du)
	return nil
}

func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	clear(du)
	vec.AddRows(du, du, l.matrix().RawMatrix().Data, len(du), dy)
	return nil
}
