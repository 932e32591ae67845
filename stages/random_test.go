package stages_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

var problems = flag.Int("problems", 39, "the number of random problems to check against quadrature")

// Shapes that people fit, and that mislead: periodic, saturating, symmetric, kinked, with a jump.
var shapes = []struct {
	expression string
	n          int
	at         func(p [3]float64, x float64) float64
}{
	{"sin(2*a*x)", 1, func(p [3]float64, x float64) float64 { return math.Sin(2 * p[0] * x) }},
	{"tanh(3*a*x)", 1, func(p [3]float64, x float64) float64 { return math.Tanh(3 * p[0] * x) }},
	{"a^3*x - a", 1, func(p [3]float64, x float64) float64 { return p[0]*p[0]*p[0]*x - p[0] }},
	{"exp(-(x - a)^2*4)", 1, func(p [3]float64, x float64) float64 { return math.Exp(-(x - p[0]) * (x - p[0]) * 4) }},
	{"a*exp(-exp(b)*x)", 2, func(p [3]float64, x float64) float64 { return p[0] * math.Exp(-math.Exp(p[1])*x) }},
	{"a*b*x + a", 2, func(p [3]float64, x float64) float64 { return p[0]*p[1]*x + p[0] }},
	{"a*cos(b*x)", 2, func(p [3]float64, x float64) float64 { return p[0] * math.Cos(p[1]*x) }},
	{"a*abs(x - b)", 2, func(p [3]float64, x float64) float64 { return p[0] * math.Abs(x-p[1]) }},
	{"a*x/(exp(b) + x)", 2, func(p [3]float64, x float64) float64 { return p[0] * x / (math.Exp(p[1]) + x) }},
	{"a + b*exp(-exp(c)*x)", 3, func(p [3]float64, x float64) float64 { return p[0] + p[1]*math.Exp(-math.Exp(p[2])*x) }},
	{"if(x < a, b, 0)", 2, func(p [3]float64, x float64) float64 { return p[1] * max(0, math.Copysign(1, p[0]-x)) }},
	{"a*tanh(b*x + c)", 3, func(p [3]float64, x float64) float64 { return p[0] * math.Tanh(p[1]*x+p[2]) }},
	{"a*sin(b*x + c)", 3, func(p [3]float64, x float64) float64 { return p[0] * math.Sin(p[1]*x+p[2]) }},
}

// A trial is a random problem under a standard normal prior, with its posterior
// moments by quadrature.
type trial struct {
	shape    int
	x, y     []float64
	sigma    float64
	mean, sd [3]float64
}

func newTrial(index int) *trial {
	random := rand.New(rand.NewPCG(1, uint64(index)))
	t := &trial{shape: index % len(shapes)}
	shape := shapes[t.shape]
	// The noise is no smaller than the grid of the quadrature resolves.
	t.sigma = []float64{0.02, 0.1, 0.4}[shape.n-1] * math.Exp(2*random.Float64())
	truth := [3]float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	for range 3 + random.IntN(5) {
		x := 2 * random.Float64()
		t.x, t.y = append(t.x, x), append(t.y, shape.at(truth, x)+t.sigma*random.NormFloat64())
	}
	t.integrate([]int{20_000, 400, 64}[shape.n-1])
	return t
}

func (t *trial) integrate(nodes int) {
	shape, total := shapes[t.shape], 0.0
	var squares [3]float64
	for i := range int(math.Pow(float64(nodes), float64(shape.n))) {
		var p [3]float64
		cost := 0.0
		for j := range shape.n {
			p[j], i = 10*(float64(i%nodes)+0.5)/float64(nodes)-5, i/nodes
			cost += p[j] * p[j]
		}
		for k := 0; k < len(t.x) && cost < 70; k++ { // past that, the weight is nothing
			miss := (shape.at(p, t.x[k]) - t.y[k]) / t.sigma
			cost += miss * miss
		}
		weight := math.Exp(-cost / 2)
		total += weight
		for j, x := range p {
			t.mean[j] += weight * x
			squares[j] += weight * x * x
		}
	}
	for j := range t.mean {
		t.mean[j] /= total
		t.sd[j] = math.Sqrt(squares[j]/total - t.mean[j]*t.mean[j])
	}
}

func TestRandomProblemsAreRightOrWarned(t *testing.T) {
	l := stagetest.New(t)
	trials, experiment := make([]*trial, *problems), stagetest.Plain+"model.kind = 'formula'\nprior.sd = 1\nsampler = { draws = 1000, chains = 4 }\n"
	for i := range trials {
		trials[i] = newTrial(i)
		table, shape := "x,y\n", shapes[trials[i].shape]
		for k, x := range trials[i].x {
			table += fmt.Sprintf("%v,%v\n", x, trials[i].y[k])
		}
		l.Write(fmt.Sprint(i, ".csv"), table)
		experiment += fmt.Sprintf("[[sweep]]\n'model.expression' = %q\n'data.file' = '%d.csv'\n'noise.sigma' = %v\n'prior.names' = [[%s]]\n",
			shape.expression, i, trials[i].sigma, "'a','b','c',"[:4*shape.n])
	}
	path := l.Write("e.toml", experiment)
	for _, kind := range []string{"rto", "auto"} {
		l.Run(path, "sampler.kind="+kind)
		warnings := l.Column("results/e/summary.csv", "warnings")
		column := func(name string) []float64 { return l.Column("results/e/posterior.csv", name) }
		mean, mcse, sd, sdError := column("mean"), column("mcse"), column("sd"), column("mcse_sd")
		row, silent := 0, 0
		for i, trial := range trials {
			for j := range shapes[trial.shape].n {
				// A twentieth of an sd allows for the quadrature, and for a mode of negligible mass.
				slack := 0.05 * trial.sd[j]
				right := math.Abs(mean[row]-trial.mean[j]) <= 4.5*mcse[row]+slack && math.Abs(sd[row]-trial.sd[j]) <= 4.5*sdError[row]+slack
				if !right && warnings[i] == 0 {
					t.Errorf("%s, problem %d (%s): parameter %d is %.4g ± %.4g, want %.4g ± %.4g, with no warning",
						kind, i, shapes[trial.shape].expression, j+1, mean[row], sd[row], trial.mean[j], trial.sd[j])
				}
				row++
			}
			if warnings[i] == 0 {
				silent++
			}
		}
		t.Logf("%s: %d of %d problems have no warning", kind, silent, len(trials))
		if 3*silent < len(trials) {
			t.Errorf("%s warns of all but %d problems, which makes its warnings useless", kind, silent)
		}
	}
}
