package heat

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// derivatives is everything that the model's Linearization offers.
type derivatives interface {
	rto.Linearization
	rto.BatchApplier
	rto.Batch32Applier
	rto.Jacobianer
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newModel(t testing.TB, c Config) *Model {
	t.Helper()
	m, err := New(c)
	check(t, err)
	return m
}

func newPrior(t testing.TB, elements [2]int) *Prior {
	t.Helper()
	p, err := NewPrior(elements, 5, DefaultAmplitude(5))
	check(t, err)
	return p
}

func evaluate(t testing.TB, m *Model, u []float64) []float64 {
	t.Helper()
	y := make([]float64, m.observations)
	check(t, m.Evaluate(y, u))
	return y
}

func linearize(t testing.TB, m *Model, u []float64) derivatives {
	t.Helper()
	at, err := m.Linearize(make([]float64, m.observations), u, nil)
	check(t, err)
	return at.(derivatives)
}

func normals(seed uint64, n int) []float64 {
	r, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func normalMatrix(seed uint64, rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, normals(seed, rows*columns))
}

func priorDraw(t testing.TB, elements [2]int, seed uint64) []float64 {
	u := make([]float64, elements[0]*elements[1])
	newPrior(t, elements).Color(u, normals(seed, len(u)))
	return u
}

// smoothField is the u of the reference values.
func smoothField(m *Model) []float64 {
	u, x2 := m.Centres()
	for i, x1 := range u {
		u[i] = 1.5 * math.Sin(2*x1) * math.Cos(3*x2[i])
	}
	return u
}

// scattered returns a problem whose sensors lie anywhere, each read at some of
// the times only, with a repeat, a reading at t = 0 and one on the boundary.
func scattered(elements [2]int, sensors int) Config {
	r := rand.New(rand.NewPCG(uint64(sensors), 1))
	c := Config{
		Elements:  elements,
		Forcing:   Forcing{Strength: 2, Radius: 0.4, Source: [2]float64{0.3, 0.2}, Sink: [2]float64{2.2, 1}},
		Tolerance: 1e-6,
	}
	times := []float64{0.05, 0.3, 0.31, 1.7}
	for range sensors {
		x1, x2 := 3*r.Float64(), r.Float64()
		for _, i := range r.Perm(len(times))[:3] {
			c.Observations = append(c.Observations, Observation{x1, x2, times[i]})
		}
	}
	first := c.Observations[0]
	c.Observations = append(c.Observations, first, Observation{first.X1, first.X2, 0}, Observation{3, 1, 1.7})
	r.Shuffle(len(c.Observations), func(i, j int) { c.Observations[i], c.Observations[j] = c.Observations[j], c.Observations[i] })
	return c
}

// relativeError returns max |got − want| / max |want|; a NaN in either gives NaN.
func relativeError(got, want []float64) float64 {
	var worst, scale float64
	for i := range want {
		worst, scale = max(worst, math.Abs(got[i]-want[i])), max(scale, math.Abs(want[i]))
	}
	return worst / scale
}

func within(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if e := relativeError(got, want); len(got) != len(want) || !(e <= tolerance) {
		t.Errorf("%s: %d values with relative error %.2g, want %d within %.2g", what, len(got), e, len(want), tolerance)
	}
}
