package ode

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// system reads states written as "name: rate: initial value". Time is t, from 0.
func system(t testing.TB, observed string, states ...string) System {
	t.Helper()
	parse := func(text string) *formula.Expression {
		e, err := formula.Parse(text)
		check(t, err)
		return e
	}
	s := System{Time: "t", Start: new(0.0), Observed: parse(observed)}
	for _, state := range states {
		parts := strings.Split(state, ":")
		s.States = append(s.States, State{parts[0], parse(parts[1]), parse(parts[2])})
	}
	return s
}

func binding(parameters string, times ...float64) formula.Binding {
	b := formula.Binding{Rows: len(times), Columns: []formula.Column{{Name: "t", Values: times}}}
	for name := range strings.FieldsSeq(parameters) {
		b.Parameters = append(b.Parameters, formula.Parameter{Name: name})
	}
	return b
}

func mustNew(t testing.TB, s System, b formula.Binding, options Options) *Model {
	t.Helper()
	m, err := New(s, b, options)
	check(t, err)
	return m
}

func linearize(t testing.TB, m rto.Differentiable, u []float64) ([]float64, *mat.Dense) {
	t.Helper()
	n, rows := m.Dims()
	y, jacobian := make([]float64, rows), mat.NewDense(rows, n, nil)
	at, err := m.Linearize(y, u, nil)
	check(t, err)
	check(t, at.(rto.Jacobianer).Jacobian(jacobian))
	return y, jacobian
}

// miss returns the largest difference as a share of the largest wanted value,
// or NaN.
func miss(got, want []float64) float64 {
	if floats.HasNaN(got) {
		return math.NaN()
	}
	return floats.Distance(got, want, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}

// robertson observes the logarithm of the three species at each time.
func robertson(t testing.TB, options Options, times ...float64) (*Model, []float64) {
	b := binding("k1 k2 k3")
	species := formula.Column{Name: "i"}
	for _, time := range times {
		b.Columns[0].Values = append(b.Columns[0].Values, time, time, time)
		species.Values = append(species.Values, 1, 2, 3)
	}
	b.Rows, b.Columns = len(species.Values), append(b.Columns, species)
	s := system(t, "log(if(i == 1, x, if(i == 2, y, z)))",
		"x: -0.04*k1*x + 1e4*k3*y*z: 1", "y: 0.04*k1*x - 1e4*k3*y*z - 3e7*k2*y^2: 0", "z: 3e7*k2*y^2: 0")
	return mustNew(t, s, b, options), []float64{1, 1, 1}
}

// cycles is Lotka and Volterra's model of two species, counted in 21 years.
func cycles(t testing.TB, options Options) (*Model, []float64) {
	var years []float64
	var species []string
	for i := range 42 {
		years, species = append(years, float64(i%21)), append(species, []string{"hare", "lynx"}[i/21])
	}
	b := binding("a b c d hare0 lynx0", years...)
	b.Texts = []formula.TextColumn{formula.NewTextColumn("species", species)}
	s := system(t, "log(if(species == 'hare', hare, lynx))", "hare: (a - b*lynx)*hare: hare0", "lynx: (d*hare - c)*lynx: lynx0")
	return mustNew(t, s, b, options), []float64{0.55, 0.028, 0.8, 0.024, 34, 5.9}
}
