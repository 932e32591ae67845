package heat

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/rto"
)

func TestFloat32IsClose(t *testing.T) {
	forEachProblem(t, func(t *testing.T, m *Model, u []float64) {
		at, du := linearize(t, m, u), normalMatrix(1, 5, len(u))
		want, got := mat.NewDense(5, m.observations, nil), normalMatrix(2, 5, m.observations)
		check(t, at.ApplyBatch(want, du))
		check(t, at.ApplyBatch32(got, du))
		within(t, "ApplyBatch32", got.RawMatrix().Data, want.RawMatrix().Data, 1e-4)
		y := normals(3, m.observations)
		check(t, m.Evaluate32(y, u))
		within(t, "Evaluate32", y, evaluate(t, m, u), 1e-4)
	})
}

// The fold meets every way in which a half can fill the lanes.
func TestEvaluate32OnEveryWidth(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for _, nx := range []int{2, 4, 7, 8, 14, 16, 18, 32, 36} {
			c := scattered([2]int{nx, 5}, 4)
			c.Observations = append(c.Observations, Observation{1.5, 0.3, 1.7}, Observation{1.49, 0.9, 1.7})
			m, err := newAtLevel(c, level)
			check(t, err)
			u, y := priorDraw(t, c.Elements, 1), make([]float64, m.observations)
			check(t, m.Evaluate32(y, u))
			want := evaluate(t, m, u)
			within(t, fmt.Sprint(nx, " elements"), y, want, 1e-4)
			if folds := level != cpu.Portable && nx%2 == 0; slices.Equal(y, want) == folds {
				t.Errorf("%d elements: want float32 = %t", nx, folds)
			}
		}
	})
}

// inFloat64 is a model that offers nothing in float32.
type inFloat64 struct{ rto.Differentiable }

type exactBatch interface {
	rto.Linearization
	rto.BatchApplier
}

type exactOnly struct{ exactBatch }

func (m inFloat64) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	earlier, _ := reuse.(exactOnly)
	at, err := m.Differentiable.Linearize(y, u, earlier.exactBatch)
	if err != nil {
		return nil, err
	}
	return exactOnly{at.(exactBatch)}, nil
}

// largestChange returns the most that float32 moves the log weights of some draws.
func largestChange(t *testing.T, p, exact *rto.Problem, threshold float64, draws int) (largest float64) {
	mode, err := rto.FindMode(t.Context(), p, rto.ModeOptions{})
	check(t, err)
	subspace, err := rto.NewSubspace(p, mode)
	check(t, err)
	n, m := p.Dims()
	logWeights := func(p *rto.Problem) (all []float64) {
		sampler, err := rto.NewProposer(p, mode, subspace.Truncate(threshold), rto.ProposerOptions{Broyden: true})
		check(t, err)
		for i := range draws {
			proposal, err := sampler.Propose(make([]float64, n), make([]float64, m), 1, i)
			check(t, err)
			all = append(all, proposal.LogWeight)
		}
		return all
	}
	want := logWeights(exact)
	for i, got := range logWeights(p) {
		if got != want[i] { // Both may have failed.
			largest = max(largest, math.Abs(got-want[i]))
		}
	}
	return largest
}

func TestFloat32HardlyMovesALogWeight(t *testing.T) {
	if cpu.Best() == cpu.Portable {
		t.Skip("the portable kernels always work in float64")
	}
	for _, c := range []struct {
		name     string
		elements [2]int
		sigma    float64
		draws    int
		atLeast  float64 // above zero where float32 must be in use
	}{
		{"the paper's problem", [2]int{120, 40}, paperSigma, 20, 1e-9},
		{"a coarse mesh", [2]int{30, 10}, paperSigma, 100, 1e-9},
		{"less noise", [2]int{16, 6}, paperSigma / 10, 20, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, y := paperData(t, c.elements, c.sigma)
			change := largestChange(t, newProblem(t, m, c.elements, y, c.sigma), newProblem(t, inFloat64{m}, c.elements, y, c.sigma), 1e-2, c.draws)
			t.Logf("log weights move by up to %.2g", change)
			if !(c.atLeast <= change && change <= 1e-4) {
				t.Errorf("log weights move by up to %.2g; want %g to 1e-4", change, c.atLeast)
			}
		})
	}
}
