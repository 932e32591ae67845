package hierarchy_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/ode"
)

// reference returns the columns of one of posteriordb's files.
func reference(t testing.TB, name string) (columns [][]string) {
	t.Helper()
	file, err := os.Open("../../../shared/reference/posteriordb/" + name + ".csv")
	if err != nil {
		t.Skipf("the reference data are not beside the checkout: %v", err)
	}
	t.Cleanup(func() { _ = file.Close() })
	rows := must(csv.NewReader(file).ReadAll())
	columns = make([][]string, len(rows[0]))
	for _, row := range rows[1:] {
		for j, cell := range row {
			columns[j] = append(columns[j], cell)
		}
	}
	return columns
}

func numbers(cells []string) (x []float64) {
	for _, cell := range cells {
		x = append(x, must(strconv.ParseFloat(cell, 64)))
	}
	return x
}

// matchReference compares row j of a reference posterior with entry order[j] of θ.
func matchReference(t *testing.T, c *cloud, name string, order ...int) {
	t.Helper()
	columns := reference(t, name+"_posterior")
	for j, entry := range order {
		c.check(t, entry, numbers(columns[1])[j], numbers(columns[2])[j], numbers(columns[3])[j])
	}
}

// predation poses the Lotka-Volterra equations with a noise level for each species.
func predation(year []float64, species []string, logCounts []float64) *hierarchy.Problem {
	b, parse := over(year, "a", "b", "c", "d", "hare0", "lynx0"), func(s string) *formula.Expression { return must(formula.Parse(s)) }
	b.Texts = []formula.TextColumn{formula.NewTextColumn("species", species)}
	b.Parameters = append(b.Parameters, formula.Parameter{Name: "s", By: &b.Texts[0]})
	model := must(ode.New(ode.System{
		States: []ode.State{
			{Name: "hare", Rate: parse("(a - b*lynx)*hare"), Initial: parse("hare0")},
			{Name: "lynx", Rate: parse("(d*hare - c)*lynx"), Initial: parse("lynx0")},
		},
		Observed: parse("log(if(species == 'hare', hare, lynx))"), Time: "x",
	}, b, ode.Options{}))
	rate, coupling, size, level := positive(normal(1, 0.5)), positive(normal(0.05, 0.05)), lognormal(math.Log(10), 1), lognormal(-1, 1)
	blocks := []hierarchy.Block{rate, coupling, rate, coupling, size, size, level, level}
	return must(hierarchy.New(blocks, hierarchy.Function{Model: model}, hierarchy.Noise{Level: bind(b, "s")}, logCounts))
}

func pelts(t testing.TB) *hierarchy.Problem {
	columns := reference(t, "pelts")
	y := numbers(columns[2])
	for i := range y {
		y[i] = math.Log(y[i])
	}
	return predation(numbers(columns[0]), columns[1], y)
}

func TestPelts(t *testing.T) {
	c := sample(pelts(t), 3000)
	matchReference(t, c, "pelts", 0, 1, 2, 3, 4, 5, 6, 7)
	c.checkESS(t, 0.7)
}

func TestMadeUpPelts(t *testing.T) {
	year, species := slices.Repeat(span(21, 0, 20), 2), slices.Concat(slices.Repeat([]string{"hare"}, 21), slices.Repeat([]string{"lynx"}, 21))
	truth := []float64{0.6, 0.03, 0.75, 0.025, 30, 5, 0.15, 0.3}
	y := must(predation(year, species, make([]float64, 42)).NewTarget().Predict(truth))
	for i, noise := range observe(1, year, constant(0), constant(1)) {
		y[i] += truth[6+i/21] * noise
	}
	c := sample(predation(year, species, y), 500)
	for j, want := range truth {
		if mean, sd := c.moments(j); !(math.Abs(mean-want) < 3.5*sd && sd < 0.25*want) {
			t.Errorf("parameter %d is %v ± %v, but the truth is %v", j, mean, sd, want)
		}
	}
	c.checkESS(t, 0.7)
}

func TestSummers(t *testing.T) {
	columns := reference(t, "summers")
	b := over(numbers(columns[0]), "alpha", "beta", "s")
	c := sample(pose(b, "alpha + beta*x", "s", numbers(columns[1]), normal(9.3129, 100), normal(0, 1.0/30), uniform(0, 1e6)), 8000)
	matchReference(t, c, "summers", 0, 1, 2)
	c.checkESS(t, 0.9)
}

func TestSchools(t *testing.T) {
	columns := reference(t, "schools")
	blocks := append([]hierarchy.Block{normal(0, 5), positive(student(1, 5))}, slices.Repeat([]hierarchy.Block{linked(normal(0, 1), 0, 1)}, 8)...)
	c := sample(pose(groupsOf(numbers(columns[2]), "mu", "tau"), "theta", "x", numbers(columns[1]), blocks...), 8000)
	matchReference(t, c, "schools", 2, 3, 4, 5, 6, 7, 8, 9, 0, 1)
	c.checkESS(t, 0.9)
}

func BenchmarkPelts(b *testing.B) {
	p := pelts(b)
	plans := plan(p, rto.SearchOptions{}, hierarchy.PlanOptions{})
	b.Run("setup", func(b *testing.B) {
		for b.Loop() {
			plan(p, rto.SearchOptions{}, hierarchy.PlanOptions{})
		}
	})
	b.Run("draw", func(b *testing.B) {
		s := must(hierarchy.NewSampler(p, plans, rto.ProposerOptions{}))
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			must(s.Propose(nil, nil, 1, i))
		}
	})
}
