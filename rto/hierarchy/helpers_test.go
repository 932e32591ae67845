package hierarchy_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/formula"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func normal(mean, sd float64) hierarchy.Block {
	return hierarchy.Block{Marginal: must(prior.Normal(mean, sd))}
}

func lognormal(mean, sd float64) hierarchy.Block {
	return hierarchy.Block{Marginal: must(prior.Lognormal(mean, sd))}
}

func uniform(lower, upper float64) hierarchy.Block {
	return hierarchy.Block{Marginal: must(prior.Uniform(lower, upper))}
}

func student(degrees, scale float64) hierarchy.Block {
	return hierarchy.Block{Marginal: must(prior.StudentT(degrees, 0, scale))}
}

func positive(b hierarchy.Block) hierarchy.Block {
	b.Marginal = must(b.Marginal.Truncate(0, math.Inf(1)))
	return b
}

// linked links b to entries of θ, or not where they are negative.
func linked(b hierarchy.Block, location, scale int) hierarchy.Block {
	if location >= 0 {
		b.Location = hierarchy.To(location)
	}
	if scale >= 0 {
		b.Scale = hierarchy.To(scale)
	}
	return b
}

// over binds the named scalars and the column x.
func over(x []float64, names ...string) formula.Binding {
	b := formula.Binding{Rows: len(x), Columns: []formula.Column{{Name: "x", Values: x}}}
	for _, name := range names {
		b.Parameters = append(b.Parameters, formula.Parameter{Name: name})
	}
	return b
}

func bind(b formula.Binding, expression string) hierarchy.Function {
	return hierarchy.Function{Model: must(b.Bind(must(formula.Parse(expression))))}
}

func pose(b formula.Binding, model, sigma string, y []float64, blocks ...hierarchy.Block) *hierarchy.Problem {
	return must(hierarchy.New(blocks, bind(b, model), hierarchy.Noise{Level: bind(b, sigma)}, y))
}

func span(count int, from, to float64) []float64 {
	return floats.Span(make([]float64, count), from, to)
}

// observe returns f(x) with noise of the level sigma(x).
func observe(seed uint64, x []float64, f, sigma func(x float64) float64) []float64 {
	random, y := rand.New(rand.NewPCG(seed, 0)), make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i]) + sigma(x[i])*random.NormFloat64()
	}
	return y
}

func constant(c float64) func(float64) float64 { return func(float64) float64 { return c } }

func plan(p *hierarchy.Problem, search rto.SearchOptions, options hierarchy.PlanOptions) (plans []*hierarchy.Plan) {
	search.Workers = 1
	for _, peak := range must(hierarchy.FindModes(context.Background(), p, search)).Peaks {
		plans = append(plans, must(hierarchy.NewPlan(context.Background(), p, peak.Mode.V, options)))
	}
	return plans
}

// A cloud is weighted values of θ.
type cloud struct {
	points              [][]float64
	logWeights, weights []float64
	ess                 float64 // a draw
	failed, modes       int
	rto.Counts
	evidence rto.Estimate
}

func (c *cloud) normalize() {
	total := floats.LogSumExp(c.logWeights)
	for _, logWeight := range c.logWeights {
		c.weights = append(c.weights, math.Exp(logWeight-total))
	}
	c.ess = 1 / floats.Dot(c.weights, c.weights) / float64(len(c.weights))
}

func propose(s rto.Sampler, n, draws int, seed uint64) *cloud {
	c := &cloud{}
	for i := range draws {
		theta := make([]float64, n)
		proposal := must(s.Propose(theta, nil, seed, i))
		if proposal.Failed() {
			c.failed++
		}
		c.Forward, c.Products = c.Forward+proposal.Forward, c.Products+proposal.Products
		c.points, c.logWeights = append(c.points, theta), append(c.logWeights, proposal.LogWeight)
	}
	c.normalize()
	return c
}

func samplePlans(p *hierarchy.Problem, plans []*hierarchy.Plan, options rto.ProposerOptions, draws int) *cloud {
	n, _ := p.Dims()
	c := propose(must(hierarchy.NewSampler(p, plans, options)), n, draws, 1)
	c.evidence, c.modes = p.LogEvidence(c.logWeights), len(plans)
	return c
}

// sample runs everything with its defaults.
func sample(p *hierarchy.Problem, draws int) *cloud {
	return samplePlans(p, plan(p, rto.SearchOptions{}, hierarchy.PlanOptions{}), rto.ProposerOptions{}, draws)
}

// expect returns the mean of f, with its standard error.
func (c *cloud) expect(f func(theta []float64) float64) (mean, se float64) {
	for i, weight := range c.weights {
		if weight > 0 {
			mean += weight * f(c.points[i])
		}
	}
	for i, weight := range c.weights {
		if weight > 0 {
			se = math.Hypot(se, weight*(f(c.points[i])-mean))
		}
	}
	return mean, se
}

func (c *cloud) moments(j int) (mean, sd float64) {
	mean, _ = c.expect(func(theta []float64) float64 { return theta[j] })
	variance, _ := c.expect(func(theta []float64) float64 { return (theta[j] - mean) * (theta[j] - mean) })
	return mean, math.Sqrt(variance)
}

// check compares parameter j with a mean and an sd that have the given error.
func (c *cloud) check(t *testing.T, j int, mean, sd, theirError float64) {
	t.Helper()
	got, se := c.expect(func(theta []float64) float64 { return theta[j] })
	if !(math.Abs(got-mean) <= 4*math.Hypot(se, theirError)) {
		t.Errorf("parameter %d has the mean %.6g ± %.2g, want %.6g", j, got, se, mean)
	}
	variance, se := c.expect(func(theta []float64) float64 { return (theta[j] - mean) * (theta[j] - mean) })
	if !(math.Abs(variance-sd*sd) <= 4*math.Hypot(se, 2*sd*theirError)) {
		t.Errorf("parameter %d has the sd %.6g ± %.2g, want %.6g", j, math.Sqrt(variance), se/(2*sd), sd)
	}
}

func (c *cloud) checkEvidence(t *testing.T, want float64) {
	t.Helper()
	if !(math.Abs(c.evidence.Value-want) <= 4*c.evidence.SE+1e-3) {
		t.Errorf("the log evidence is %+v, want %.4f", c.evidence, want)
	}
}

func (c *cloud) checkESS(t *testing.T, least float64) {
	t.Helper()
	draws := float64(len(c.weights))
	t.Logf("%d modes; ESS %.3f a draw, largest weight %.1f; %d failed; %.1f evaluations a draw", c.modes, c.ess, slices.Max(c.weights)*draws, c.failed, float64(c.Forward)/draws)
	if !(c.ess >= least) {
		t.Errorf("the ESS is %.3f a draw, want at least %v", c.ess, least)
	}
}

// quadrature returns the grid with the given axes, weighted by the density.
func quadrature(logDensity func(at []float64) (value float64, theta []float64), axes ...[]float64) *cloud {
	c, at, cell := &cloud{}, make([]float64, len(axes)), 1.0
	var visit func(axis int)
	visit = func(axis int) {
		if axis == len(axes) {
			value, theta := logDensity(at)
			c.points, c.logWeights = append(c.points, theta), append(c.logWeights, value)
			return
		}
		for _, at[axis] = range axes[axis] {
			visit(axis + 1)
		}
	}
	visit(0)
	c.normalize()
	for _, axis := range axes {
		cell *= axis[1] - axis[0]
	}
	c.evidence.Value = floats.LogSumExp(c.logWeights) + math.Log(cell)
	return c
}

func logGauss(x, mean, sd float64) float64 {
	return -(x-mean)*(x-mean)/(2*sd*sd) - math.Log(sd) - math.Log(2*math.Pi)/2
}

func logLikelihood(x, y []float64, f, sigma func(x float64) float64) (sum float64) {
	for i := range x {
		sum += logGauss(y[i], f(x[i]), sigma(x[i]))
	}
	return sum
}

// agree compares the first parameters and the evidence with those of a grid.
func (c *cloud) agree(t *testing.T, grid *cloud) {
	t.Helper()
	for j := range grid.points[0] {
		mean, sd := grid.moments(j)
		c.check(t, j, mean, sd, 1e-3*sd)
	}
	c.checkEvidence(t, grid.evidence.Value)
}
