package heat

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

func TestReferenceValues(t *testing.T) {
	text, err := os.ReadFile("testdata/heat_forward.csv")
	check(t, err)
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	check(t, err)
	c := PaperConfig()
	var want []float64
	for i, record := range records[1:] {
		var x [4]float64
		for j := range x {
			x[j], err = strconv.ParseFloat(record[j], 64)
			check(t, err)
		}
		if o := (Observation{x[0], x[1], x[2]}); o != c.Observations[i] {
			t.Fatalf("observation %d is %v, want %v", i, c.Observations[i], o)
		}
		want = append(want, x[3])
	}
	for _, c.Tolerance = range []float64{c.Tolerance, 1e-6, 1e-9} {
		m := newModel(t, c)
		got := evaluate(t, m, smoothField(m))
		t.Logf("tolerance %g: shift %.3g, %d terms, error %.2g", c.Tolerance, m.series.shift, m.series.terms, relativeError(got, want))
		within(t, "observations", got, want, c.Tolerance)
	}
}

// exactSolution solves the semi-discrete problem by Gauss quadrature and a
// dense eigendecomposition, sharing nothing with the model but the forcing.
func exactSolution(t *testing.T, c Config, u []float64) func(x1, x2, time float64) float64 {
	nx, ny := c.Elements[0], c.Elements[1]
	h1, h2, n := 3/float64(nx), 1/float64(ny), (nx-1)*(ny+1)
	hat := func(x, h float64, i int) (value, slope float64) {
		if s := x/h - float64(i); math.Abs(s) < 1 {
			return 1 - math.Abs(s), -math.Copysign(1/h, s)
		}
		return 0, 0
	}
	shapes := func(x1, x2 float64) (value, d1, d2 *mat.VecDense, forcing float64) {
		value, d1, d2 = mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for i := range nx + 1 {
			for j := range ny + 1 {
				a, da := hat(x1, h1, i)
				b, db := hat(x2, h2, j)
				forcing += a * b * c.Forcing.at(float64(i)*h1, float64(j)*h2)
				if k := (i-1)*(ny+1) + j; 0 < i && i < nx {
					value.SetVec(k, a*b)
					d1.SetVec(k, da*b)
					d2.SetVec(k, a*db)
				}
			}
		}
		return value, d1, d2, forcing
	}
	mass, stiffness, load := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	gauss, weight := [2]float64{0.5 - 0.5/math.Sqrt(3), 0.5 + 0.5/math.Sqrt(3)}, h1*h2/4
	for e := range u {
		for q := range 4 {
			value, d1, d2, forcing := shapes((float64(e/ny)+gauss[q/2])*h1, (float64(e%ny)+gauss[q%2])*h2)
			mass.SymRankOne(mass, weight, value)
			stiffness.SymRankOne(stiffness, weight*math.Exp(u[e]), d1)
			stiffness.SymRankOne(stiffness, weight*math.Exp(u[e]), d2)
			load.AddScaledVec(load, weight*forcing, value)
		}
	}
	var root mat.SymDense
	check(t, root.PowPSD(mass, -0.5))
	var reduced, modes mat.Dense
	reduced.Product(&root, stiffness, &root)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, reduced.RawMatrix().Data), true) {
		t.Fatal("no eigendecomposition")
	}
	eigen.VectorsTo(&reduced)
	modes.Mul(&root, &reduced)
	load.MulVec(modes.T(), mat.VecDenseCopyOf(load))
	return func(x1, x2, time float64) (p float64) {
		value, _, _, _ := shapes(x1, x2)
		for k, lambda := range eigen.Values(nil) {
			p -= math.Expm1(-time*lambda) / lambda * load.AtVec(k) * mat.Dot(value, modes.ColView(k))
		}
		return p
	}
}

func TestRoughConductivityAgainstEigendecomposition(t *testing.T) {
	for i, elements := range [][2]int{{2, 2}, {3, 2}, {2, 9}, {5, 3}, {7, 11}, {12, 4}, {16, 8}, {37, 3}, {17, 6}} {
		t.Run(fmt.Sprint(elements), func(t *testing.T) {
			c := scattered(elements, 1+2*i)
			m, u := newModel(t, c), normals(1, elements[0]*elements[1])
			for e := range u {
				u[e] *= 2
			}
			exact := exactSolution(t, c, u)
			var want []float64
			for _, o := range c.Observations {
				want = append(want, exact(o.X1, o.X2, o.T))
			}
			got := evaluate(t, m, u)
			within(t, "observations", got, want, c.Tolerance)
			for k, o := range c.Observations {
				if (o.T == 0 || o.X1 == 3) && got[k] != 0 {
					t.Errorf("p%v = %g, want 0", o, got[k])
				}
			}
			for _, time := range []float64{0.03, 50} {
				want = nil
				for node := range m.mesh.nodes() {
					want = append(want, exact(float64(node/(elements[1]+1))*m.mesh.h1, float64(node%(elements[1]+1))*m.mesh.h2, time))
				}
				got, err := m.Potential(u, time)
				check(t, err)
				within(t, "potential", got, want, 1e-8)
			}
		})
	}
}

func TestDefaultToleranceHoldsOnPriorDraws(t *testing.T) {
	c := PaperConfig()
	m := newModel(t, c)
	c.Tolerance = 1e-9
	fine := newModel(t, c)
	for seed := range uint64(8) {
		u := priorDraw(t, c.Elements, seed)
		within(t, "observations", evaluate(t, m, u), evaluate(t, fine, u), 1e-4)
	}
}

func TestSecondOrderInSpace(t *testing.T) {
	c := PaperConfig()
	c.Tolerance = 1e-8
	var y [][]float64
	for _, ny := range []int{20, 40, 80} {
		c.Elements = [2]int{3 * ny, ny}
		m := newModel(t, c)
		y = append(y, evaluate(t, m, smoothField(m)))
	}
	if order := math.Log2(relativeError(y[0], y[1]) / relativeError(y[1], y[2])); !(math.Abs(order-2) < 0.1) {
		t.Errorf("the order of convergence is %.3f, want 2", order)
	}
}

func TestOnlyTimeZero(t *testing.T) {
	c := scattered([2]int{6, 4}, 1)
	c.Observations = []Observation{{1, 0.5, 0}}
	m := newModel(t, c)
	p, err := m.Potential(normals(1, 24), 0)
	check(t, err)
	if p = append(p, evaluate(t, m, normals(1, 24))...); slices.Min(p) != 0 || slices.Max(p) != 0 {
		t.Errorf("p(0) = %v, want zeros", p)
	}
}

func TestUndefinedConductivity(t *testing.T) {
	m := newModel(t, scattered([2]int{9, 5}, 2))
	y := make([]float64, m.observations)
	for _, bad := range []float64{800, math.Inf(1), math.NaN()} {
		for e := range 45 {
			u := make([]float64, 45)
			u[e] = bad
			if err := m.Evaluate(y, u); !errors.Is(err, rto.ErrUndefined) {
				t.Fatalf("u[%d] = %g: got %v, want ErrUndefined", e, bad, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"1×40 elements":           func(c *Config) { c.Elements[0] = 1 },
		"4000×1000 elements":      func(c *Config) { c.Elements = [2]int{4000, 1000} },
		"no observations":         func(c *Config) { c.Observations = nil },
		"observation 3 is at (4,": func(c *Config) { c.Observations[2].X1 = 4 },
		"NaN), outside":           func(c *Config) { c.Observations[2].X2 = math.NaN() },
		"time -1":                 func(c *Config) { c.Observations[0].T = -1 },
		"tolerance is 1e-20":      func(c *Config) { c.Tolerance = 1e-20 },
		"strength is +Inf":        func(c *Config) { c.Forcing.Strength = math.Inf(1) },
		"radius is 0":             func(c *Config) { c.Forcing.Radius = 0 },
		"source is at (-1":        func(c *Config) { c.Forcing.Source[0] = -1 },
		"sink is at (2.5, 2)":     func(c *Config) { c.Forcing.Sink[1] = 2 },
		"times from 0.1 to 1e+09": func(c *Config) { c.Observations[0].T = 1e9 },
	} {
		c := PaperConfig()
		spoil(&c)
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
