package heat

import (
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/rto"
)

// An exercise makes every kind of call on one linearization.
type exercise struct {
	m                                    *Model
	at                                   rto.Linearization
	y, y32, dy, du                       []float64
	rows, products, products32, jacobian *mat.Dense
}

func newExercise(m *Model, rows int) *exercise {
	n, k := m.Dims()
	return &exercise{
		m: m, y: make([]float64, k), dy: make([]float64, k), du: make([]float64, n),
		rows: normalMatrix(1, rows, n), products: mat.NewDense(rows, k, nil), jacobian: mat.NewDense(k, n, nil),
		y32: make([]float64, k), products32: mat.NewDense(rows, k, nil),
	}
}

func (e *exercise) run(t *testing.T, u []float64) {
	var err error
	e.at, err = e.m.Linearize(e.y, u, e.at)
	check(t, err)
	at := e.at.(derivatives)
	check(t, e.m.Evaluate32(e.y32, u))
	check(t, at.ApplyBatch32(e.products32, e.rows))
	check(t, at.ApplyBatch(e.products, e.rows))
	check(t, at.Apply(e.dy, u))
	check(t, at.Jacobian(e.jacobian))
	check(t, at.ApplyAdjoint(e.du, e.y))
}

func (e *exercise) results() [][]float64 {
	return [][]float64{e.y, e.dy, e.du, e.products.RawMatrix().Data, e.jacobian.RawMatrix().Data}
}

func (e *exercise) results32() [][]float64 { return [][]float64{e.y32, e.products32.RawMatrix().Data} }

func TestEveryLevelOfKernelsAgrees(t *testing.T) {
	for _, c := range []Config{scattered([2]int{24, 8}, 6), scattered([2]int{19, 5}, 4), scattered([2]int{3, 2}, 1)} {
		u := priorDraw(t, c.Elements, 1)
		results := func(t *testing.T, level cpu.Level) [][]float64 {
			m, err := newAtLevel(c, level)
			check(t, err)
			e := newExercise(m, 5)
			e.run(t, u)
			return e.results()
		}
		want := results(t, cpu.Portable)
		vectest.Levels(t, func(t *testing.T, level cpu.Level) {
			for i, got := range results(t, level) {
				within(t, "against the portable kernels", got, want[i], 1e-11)
			}
		})
	}
}

func TestEarlierCallsChangeNoBit(t *testing.T) {
	c := scattered([2]int{22, 9}, 6)
	m, u := newModel(t, c), priorDraw(t, c.Elements, 1)
	fresh, used := newExercise(m, 5), newExercise(m, 9)
	fresh.run(t, u)

	// More rows at another point, then failures that leave NaNs everywhere.
	used.run(t, priorDraw(t, c.Elements, 2))
	at := used.at.(*linearization)
	at.factor.Factorize([4]float64{math.NaN()}, [4]float64{})
	for _, err := range []error{
		at.ApplyBatch32(used.products, used.rows), m.Evaluate32(used.y, slices.Repeat([]float64{800}, len(u))),
		at.ApplyBatch(used.products, used.rows), at.Jacobian(used.jacobian), at.Apply(used.dy, u), at.ApplyAdjoint(used.du, used.y),
	} {
		if err == nil {
			t.Error("a failed factorization gave a derivative")
		}
	}
	used = newExercise(m, 5)
	used.at = at
	used.run(t, vectest.Guarded(t, 1, u))
	if !slices.EqualFunc(used.results(), fresh.results(), slices.Equal) || !slices.EqualFunc(used.results32(), fresh.results32(), slices.Equal) {
		t.Error("a used linearization differs from a fresh one")
	}
}

func TestNoAllocationAfterFirstUse(t *testing.T) {
	c := scattered([2]int{22, 9}, 6)
	e, prior, u := newExercise(newModel(t, c), 5), newPrior(t, c.Elements), priorDraw(t, c.Elements, 1)
	// The race detector makes pools drop a quarter of what they get, which costs
	// nothing in the best of several runs.
	least := math.Inf(1)
	for range 30 {
		least = min(least, testing.AllocsPerRun(1, func() {
			e.run(t, u)
			check(t, e.m.Evaluate(e.y, u))
			prior.Color(e.du, u)
			prior.ColorAdjoint(e.du, u)
			prior.Whiten(e.du, u)
		}))
	}
	if least != 0 {
		t.Errorf("%g allocations, want none", least)
	}
}

func TestConcurrentUse(t *testing.T) {
	c := scattered([2]int{22, 9}, 6)
	m, prior := newModel(t, c), newPrior(t, c.Elements)
	var group sync.WaitGroup
	for seed := range uint64(4) {
		want := evaluate(t, m, priorDraw(t, c.Elements, seed))
		group.Go(func() {
			v, u, y := normals(seed, 22*9), make([]float64, 22*9), make([]float64, len(want))
			for range 50 {
				prior.Color(u, v)
				if err := m.Evaluate(y, u); err != nil || !slices.Equal(y, want) {
					t.Errorf("a concurrent call differs, with error %v", err)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestWrongSizesAreErrors(t *testing.T) {
	m := newModel(t, scattered([2]int{4, 3}, 1))
	u, y := make([]float64, 12), make([]float64, m.observations)
	at := linearize(t, m, u)
	_, potential := m.Potential(u[1:], 1)
	_, negativeTime := m.Potential(u, -1)
	for i, err := range []error{
		potential, negativeTime, m.Evaluate(y[1:], u), m.Evaluate(y, u[1:]), at.Apply(y, u[1:]), at.ApplyAdjoint(u, y[1:]),
		at.Jacobian(mat.NewDense(len(y), 11, nil)), at.ApplyBatch(mat.NewDense(2, len(y), nil), mat.NewDense(3, 12, nil)),
	} {
		if err == nil {
			t.Errorf("call %d was accepted", i)
		}
	}
}
