package elliptic

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

// scattered has both ends, repeats, and several sensors on one face.
var scattered = []float64{0.71, 1, 0.3, 0, 0.3, 0.7101, 0.05123, 0.99999, 0.5}

func newModel(t testing.TB, nodes int, sensors []float64) *Model {
	t.Helper()
	m, err := New(nodes, sensors)
	must(t, err)
	return m
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func normals(seed uint64, n int) []float64 {
	r, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func sample(f func(float64) float64, x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}

func evaluate(t *testing.T, m *Model, u []float64) []float64 {
	t.Helper()
	y := make([]float64, len(m.sensors))
	must(t, m.Evaluate(y, u))
	return y
}

// grids runs a test on grids smaller than a vector and longer than a segment.
func grids(t *testing.T, test func(t *testing.T, m *Model, sensors []float64)) {
	for _, n := range []int{2, 3, 11, 41, 150, 1300} {
		for _, sensors := range [][]float64{PaperSensors(), scattered, {0.013}} {
			t.Run(fmt.Sprint(n, "/", sensors[0]), func(t *testing.T) { test(t, newModel(t, n, sensors), sensors) })
		}
	}
}

func TestReferenceData(t *testing.T) {
	text, err := os.ReadFile("testdata/elliptic_forward.csv")
	must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	must(t, err)
	var columns [2][]float64
	for _, row := range rows[1:] {
		for j := range columns {
			value, err := strconv.ParseFloat(row[j], 64)
			must(t, err)
			columns[j] = append(columns[j], value)
		}
	}
	vectest.Near(t, "sensors", PaperSensors(), columns[0], 0)
	m := newModel(t, 151, PaperSensors())
	kappa := sample(TrueConductivity, m.Nodes())
	vectest.Near(t, "Observe", m.Observe(kappa), columns[1], 2e-15)
	u := sample(func(k float64) float64 { return math.Log((k - 0.1) / 1.5) }, kappa)
	vectest.Near(t, "Evaluate", evaluate(t, m, u), columns[1], 2e-15)
}

// solveTridiagonal assembles the three-point scheme and hands it to LAPACK.
func solveTridiagonal(t *testing.T, x, kappa []float64) []float64 {
	n, h := len(x), x[1]
	below, diagonal, above := make([]float64, n-1), make([]float64, n), make([]float64, n-1)
	p := sample(func(x float64) float64 { return h * Source(x) }, x)
	for j := range n - 1 {
		c := (kappa[j] + kappa[j+1]) / 2 / h
		diagonal[j] += c
		diagonal[j+1] += c
		below[j], above[j] = -c, -c
	}
	p[0] = p[0]/2 + 1
	below[n-2], diagonal[n-1], p[n-1] = 0, 1, 1
	if !(gonum.Implementation{}).Dgtsv(n, 1, below, diagonal, above, p, 1) {
		t.Fatal("the scheme is singular")
	}
	return p
}

func TestAgainstTridiagonalSolve(t *testing.T) {
	grids(t, func(t *testing.T, m *Model, sensors []float64) {
		x := m.Nodes()
		u, kappa := normals(1, len(x)), make([]float64, len(x))
		Conductivity(kappa, u)
		vectest.Near(t, "κ", kappa, sample(func(u float64) float64 { return 1.5*math.Exp(u) + 0.1 }, u), 1e-13)
		p := solveTridiagonal(t, x, kappa)
		want := sample(func(at float64) (sum float64) {
			for i := range x {
				sum += p[i] * max(0, 1-math.Abs(at-x[i])/x[1])
			}
			return sum
		}, sensors)
		tolerance := 1e-14 + 1e-15*float64(len(x)*len(x)) // the solve's condition number
		vectest.Near(t, "Potential", m.Potential(kappa), p, tolerance)
		vectest.Near(t, "Observe", m.Observe(kappa), want, tolerance)
		vectest.Near(t, "Evaluate", evaluate(t, m, u), m.Observe(kappa), 4e-15)
	})
}

func TestSensorsOnNodesAreExact(t *testing.T) {
	for _, n := range []int{11, 101, 151, 641} {
		x := newModel(t, n, PaperSensors()).Nodes()
		m, kappa := newModel(t, n, x), sample(TrueConductivity, x)
		vectest.Near(t, "p", m.Observe(kappa), m.Potential(kappa), 0)
	}
}

// TestRounding repeats the running sums with 128 bits. Equal terms, as u = 0
// gives, are the worst case for a plain sum.
func TestRounding(t *testing.T) {
	const n = 102401
	wide := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(128) }
	m := newModel(t, n, []float64{0, 0.5})
	prior, err := NewPrior(n)
	must(t, err)
	walk := make([]float64, n)
	prior.Color(walk, normals(2, n))
	for _, u := range [][]float64{make([]float64, n), walk} {
		h := new(big.Float).Quo(wide(1), wide(n-1))
		flux, p, middle := wide(-Source(0)/2), wide(1), wide(1)
		flux.Mul(flux, h).Add(flux, wide(1))
		for j, x := range m.Nodes()[:n-1] {
			flux.Add(flux, new(big.Float).Mul(h, wide(Source(x))))
			kappa := wide(math.Exp(u[j]))
			kappa.Add(kappa, wide(math.Exp(u[j+1]))).Mul(kappa, wide(0.75)).Add(kappa, wide(0.1))
			fall := new(big.Float).Mul(h, flux)
			p.Add(p, fall.Quo(fall, kappa))
			if j >= n/2 {
				middle.Add(middle, fall)
			}
		}
		want := make([]float64, 2)
		want[0], _ = p.Float64()
		want[1], _ = middle.Float64()
		vectest.Near(t, "F", evaluate(t, m, u), want, 1e-15)
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct {
		nodes   int
		sensors []float64
		want    string
	}{
		{1, scattered, "at least 2 nodes"},
		{5, nil, "at least one sensor"},
		{5, []float64{0.5, 1.01}, "sensor 2 is at x = 1.01"},
		{5, []float64{-1e-9}, "sensor 1"},
		{5, []float64{math.NaN()}, "NaN"},
	} {
		if _, err := New(c.nodes, c.sensors); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("New(%d, %v) gave %v, want %q", c.nodes, c.sensors, err, c.want)
		}
	}
	if _, err := NewPrior(1); err == nil {
		t.Error("NewPrior accepted one node")
	}
	m := newModel(t, 5, scattered)
	if m.Evaluate(make([]float64, len(scattered)), make([]float64, 4)) == nil {
		t.Error("Evaluate accepted a short u")
	}
	if y := evaluate(t, m, []float64{0, 0, math.NaN(), 0, 0}); !math.IsNaN(y[2]) {
		t.Errorf("p = %g, left of a NaN", y[2])
	}
}

func TestConcurrentEvaluation(t *testing.T) {
	m := newModel(t, 641, scattered)
	for seed := range uint64(4) {
		u := normals(seed, 641)
		want := evaluate(t, m, u)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			for range 500 {
				vectest.Near(t, "F", evaluate(t, m, u), want, 0)
			}
		})
	}
}
