package heat

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/speed"
)

const paperSigma = 3e-7

// paperData returns the paper's model on a mesh, and data with the given noise.
// The truth is the first prior draw whose signal is 9 to 11 times the paper's noise.
func paperData(t testing.TB, elements [2]int, sigma float64) (*Model, []float64) {
	c := PaperConfig()
	c.Elements = elements
	m := newModel(t, c)
	for seed := uint64(1); ; seed++ {
		y := evaluate(t, m, priorDraw(t, elements, seed))
		if signal := floats.Norm(y, 2) / math.Sqrt(float64(len(y))) / paperSigma; math.Abs(signal-10) <= 1 {
			floats.AddScaled(y, sigma, normals(0, len(y)))
			return m, y
		}
	}
}

func newProblem(t testing.TB, m rto.Model, elements [2]int, y []float64, sigma float64) *rto.Problem {
	noise, err := rto.IndependentNoise(slices.Repeat([]float64{sigma}, len(y)))
	check(t, err)
	p, err := rto.NewProblem(m, newPrior(t, elements), noise, y)
	check(t, err)
	return p
}

// BenchmarkDraw reports the mean processor time of whole draws, weight included.
func BenchmarkDraw(b *testing.B) {
	for _, elements := range [][2]int{{120, 40}, {60, 20}, {240, 80}} {
		b.Run(fmt.Sprintf("%dx%d", elements[0], elements[1]), func(b *testing.B) {
			m, y := paperData(b, elements, paperSigma)
			p := newProblem(b, m, elements, y, paperSigma)
			mode, err := rto.FindMode(b.Context(), p, rto.ModeOptions{})
			check(b, err)
			subspace, err := rto.NewSubspace(p, mode)
			check(b, err)
			for _, threshold := range []float64{1, 1e-2, 1e-4} {
				b.Run(fmt.Sprintf("%.0e", threshold), func(b *testing.B) { benchmarkDraws(b, p, mode, subspace.Truncate(threshold)) })
			}
		})
	}
}

func benchmarkDraws(b *testing.B, p *rto.Problem, mode *rto.Mode, subspace *rto.Subspace) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	sampler, err := rto.NewProposer(p, mode, subspace, rto.ProposerOptions{Broyden: true})
	check(b, err)
	n, m := p.Dims()
	u, y := make([]float64, n), make([]float64, m)
	var draws, solves, failed int
	start := cputime.Thread()
	for ; b.Loop(); draws++ {
		proposal, err := sampler.Propose(u, y, 1, draws)
		check(b, err)
		solves += proposal.Forward
		if proposal.Status != rto.Converged {
			failed++
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((cputime.Thread()-start).Seconds()*1e3/float64(draws), "ms")
	b.ReportMetric(float64(solves)/float64(draws), "solves")
	b.ReportMetric(float64(subspace.Rank()), "rank")
	b.ReportMetric(float64(failed), "failed")
}

// BenchmarkParts times what the samplers ask of the model and the prior.
func BenchmarkParts(b *testing.B) {
	c := PaperConfig()
	m, prior, u := newModel(b, c), newPrior(b, c.Elements), priorDraw(b, c.Elements, 1)
	at, y, v := linearize(b, m, u).(*linearization), make([]float64, m.observations), make([]float64, len(u))
	du, dy, jacobian := normalMatrix(1, 42, len(u)), mat.NewDense(42, len(y), nil), mat.NewDense(len(y), len(u), nil)
	measure := func(name string, f func() error) { speed.Measure(b, name, 0, func() { check(b, f()) }) }
	speed.Measure(b, "New", 0, func() { newModel(b, c) })
	speed.Measure(b, "Color", 0, func() { prior.Color(v, u) })
	measure("Evaluate", func() error { return m.Evaluate(y, u) })
	measure("Evaluate32", func() error { return m.Evaluate32(y, u) })
	measure("Apply", func() error { return at.Apply(y, u) })
	measure("ApplyAdjoint", func() error { return at.ApplyAdjoint(v, y) })
	measure("ApplyBatch42", func() error { return at.ApplyBatch(dy, du) })
	measure("ApplyBatch42Float32", func() error { return at.ApplyBatch32(dy, du) })
	measure("Jacobian", func() error { return at.Jacobian(jacobian) })
}

// BenchmarkKernels times the kernels of a batch of products, each over the whole
// mesh, on four sensors' bases. Those of the solver are in package strips.
func BenchmarkKernels(b *testing.B) {
	c := PaperConfig()
	l := linearize(b, newModel(b, c), priorDraw(b, c.Elements, 1)).(*linearization)
	const rows = 44
	n, terms := l.mesh.elements(), l.series.terms
	check(b, l.ApplyBatch(mat.NewDense(rows, l.observations, nil), normalMatrix(1, rows, n)))
	p, batch, z := l.plan, l.batch, &l.batch.bases
	field, count := lanes.Make(p.FieldSize(z.columns)), lanes.RoundUp(terms*z.columns, lanes.TileRows)

	speed.Measure(b, "Mass", 9*len(field), func() { l.multiplyMass(p, field, z.term(0), z.columns) })
	speed.Measure(b, "Recur", 3*len(field), func() { p.Recur(field, z.term(1), z.term(0)) })
	du := lanes.Make(n)
	speed.Measure(b, "Interleave", 0, func() { p.Interleave(field[:p.ElementsSize(p.Span)], du, 0) })
	speed.Measure(b, "FluxAndConvolve", n*terms*(21+3*(terms+2)*z.columns), func() {
		for first, lines := range l.slabs {
			l.fillMoments(p, first, lines)
		}
	})
	speed.Measure(b, "Contract", 2*n*count*rows, func() {
		for first, lines := range l.slabs {
			slab := batch.du[first/batch.lines*rows*batch.stride:]
			p.Contract(batch.sums, batch.moments, slab, batch.stride, count, rows, p.ElementsSize(lines))
		}
	})
}
