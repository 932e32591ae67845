package rto_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// repeated observes the outputs of a small model in turn, m times in all.
type repeated struct {
	*samplertest.Model
	m int
}

type repeatedAt struct {
	rto.Linearization
	y []float64
}

func (r repeated) Dims() (n, m int) { return r.N, r.m }

func (r repeated) Evaluate(y, u []float64) error {
	_, err := r.Linearize(y, u, nil)
	return err
}

func (r repeated) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	at, err := r.Model.Linearize(y[:r.M], u, nil)
	tile(y, r.M)
	return repeatedAt{at, make([]float64, r.M)}, err
}

func (r repeatedAt) Apply(dy, du []float64) error {
	defer tile(dy, len(r.y))
	return r.Linearization.Apply(dy[:len(r.y)], du)
}

func (r repeatedAt) ApplyAdjoint(du, dy []float64) error {
	clear(r.y)
	for i, x := range dy {
		r.y[i%len(r.y)] += x
	}
	return r.Linearization.ApplyAdjoint(du, r.y)
}

// tile fills x with copies of its first period entries.
func tile(x []float64, period int) []float64 {
	for ; period < len(x); period *= 2 {
		copy(x[period:], x[:period])
	}
	return x
}

// To repeat each observation c times with √c times the noise changes no proposal.
// With enough copies, ∇G and ∇F·X are taken in blocks, and Ψ is never copied.
func TestManyRowsGiveTheSameProposalsInLittleMemory(t *testing.T) {
	const n, copies = 23, 9001
	r := rand.New(rand.NewPCG(1, 2))
	a, data := normals(r, n*n), normals(r, n)
	small := &samplertest.Model{
		N: n, M: n,
		Value: func(y, u []float64) error {
			for i := range y {
				y[i] = 0.5 * math.Sin(u[i])
				for j, x := range u {
					y[i] += a[i*n+j] * x
				}
			}
			return nil
		},
		Slope: func(jacobian, u []float64) {
			copy(jacobian, a)
			for i, x := range u {
				jacobian[i*n+i] += 0.5 * math.Cos(x)
			}
		},
	}
	pose := func(copies int) *rto.Problem {
		y, sigma := make([]float64, n*copies), make([]float64, n*copies)
		for i := range y {
			y[i], sigma[i] = data[i%n], float64(1+i%n%3)*math.Sqrt(float64(copies))
		}
		noise := samplertest.Must(rto.IndependentNoise(sigma))(t)
		return samplertest.Must(rto.NewProblem(repeated{small, len(y)}, prior.Standard(n), noise, y))(t)
	}
	few, many := pose(1), pose(copies)
	mode := samplertest.Must(rto.FindMode(t.Context(), few, rto.ModeOptions{}))(t)
	start := rto.ModeOptions{Start: slices.Clone(mode.U)}
	start.Start[0] += 0.01
	near(t, "mode", samplertest.Must(rto.FindMode(t.Context(), many, start))(t).U, mode.U, 1e-5)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	subspace := samplertest.Must(rto.NewSubspace(many, mode))(t)
	blocked := samplertest.Must(rto.NewProposer(many, mode, subspace, rto.ProposerOptions{}))(t)
	runtime.ReadMemStats(&after)
	if used, jacobian := after.TotalAlloc-before.TotalAlloc, uint64(8*n*n*copies); used > jacobian*5/2 {
		t.Errorf("the SVD and the proposer take %d bytes, where ∇G, Ψ and ∇F·X take %d each", used, jacobian)
	}

	whole := newProposer(t, &samplertest.Case{Problem: few, Mode: mode}, rto.ProposerOptions{})
	got, want, xi := make([]float64, n), make([]float64, n), normals(r, n)
	p, q := samplertest.Must(blocked.Transport(got, nil, xi))(t), samplertest.Must(whole.Transport(want, nil, xi))(t)
	if p.Failed() || p.Iterations < 2 {
		t.Fatalf("%+v", p)
	}
	near(t, "draw", got, want, 1e-9)
	near(t, "log weight", []float64{p.LogWeight}, []float64{q.LogWeight}, 1e-9)
}
