// Package pcn is the preconditioned Crank-Nicolson Metropolis sampler, the
// baseline that RTO is compared with. From u it proposes
//
//	u′ = mean + √(1−β²)·(u − mean) + β·S_pr·ξ,   ξ ~ N(0, I),
//
// which leaves the prior invariant, so the likelihood alone decides whether to
// accept. The step β lies in (0, 1].
package pcn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Chain is a pCN chain, for one goroutine.
type Chain struct {
	prior rto.Prior
	model *rto.Evaluator

	// The proposal is u plus a combination of the three rows of terms, made in
	// one pass: the state u, the prior mean, and the innovation S_pr·ξ.
	terms         []float64
	u, innovation []float64
	coefficients  [3]float64
	xi            []float64

	misfit    float64 // ½‖G‖² at u
	undefined int
	screening bool // whether proposals are first tried in float32
}

// New returns a chain with step β that stands at the parameters start.
func New(p *rto.Problem, step float64, start []float64) (*Chain, error) {
	n, _ := p.Dims()
	switch {
	case !(step > 0 && step <= 1):
		return nil, fmt.Errorf("the pCN step is %v; it must be above 0 and at most 1", step)
	case len(start) != n:
		return nil, fmt.Errorf("the model has %d parameters but the pCN chain's start has %d", n, len(start))
	case !vec.Finite(start):
		return nil, errors.New("the pCN chain's start holds a value that is not finite")
	}
	terms := slices.Concat(start, p.Prior().Mean(), make([]float64, n))
	c := &Chain{
		prior: p.Prior(), model: p.NewEvaluator(),
		terms: terms, u: terms[:n:n], innovation: terms[2*n:], xi: make([]float64, n),
	}
	c.setStep(step)
	copy(c.model.U, start)
	var err error
	if c.misfit, err = c.evaluate(); err != nil {
		return nil, fmt.Errorf("at the pCN chain's start: %w", err)
	}
	c.screening = true
	estimate := c.estimate()
	c.screening = !math.IsNaN(estimate) && closeEnough(estimate, c.misfit)
	return c, nil
}

func (c *Chain) setStep(step float64) {
	// 1 − √(1−β²), in a form that does not cancel for small β.
	pull := step * step / (1 + math.Sqrt(1-step*step))
	c.coefficients = [3]float64{-pull, pull, step}
}

// evaluate returns ½‖G‖² at model.U.
func (c *Chain) evaluate() (float64, error) {
	if err := c.model.Update(); err != nil {
		return 0, err
	}
	return vec.Dot(c.model.G, c.model.G) / 2, nil
}

// A model that is faster in float32 rejects with that the proposals whose misfit is
// too high by this margin, which changes no decision. It must be within a quarter of
// the margin at the start and wherever both are computed, or is no longer used. On
// the heat problem it is within 0.002 on average, and 0.014 at worst in 900 steps.
const screenMargin = 0.2

func closeEnough(estimate, misfit float64) bool {
	return math.IsNaN(estimate) || math.Abs(estimate-misfit) < screenMargin/4
}

// estimate returns ½‖G‖² at model.U in float32, or NaN.
func (c *Chain) estimate() float64 {
	if !c.screening || !c.model.Update32() {
		return math.NaN()
	}
	return vec.Dot(c.model.G, c.model.G) / 2
}

// Advance runs steps first, …, first+count−1 and returns how many proposals
// were accepted. A step's random numbers depend on the seed and its index
// alone, so a chain rebuilt from [Chain.State] continues bit for bit.
//
// If visit is not nil, it gets each state in turn, with the number of these
// steps that ended there; the numbers sum to count. It must not keep or change
// u. After an error, the steps that were completed have been reported.
func (c *Chain) Advance(ctx context.Context, seed uint64, first, count int, visit func(u []float64, times int)) (accepted int, err error) {
	held := 0
	report := func() {
		if held > 0 && visit != nil {
			visit(c.u, held)
		}
		held = 0
	}
	for index := first; index < first+count; index++ {
		misfit, accept, err := c.propose(ctx, seed, index)
		if err != nil {
			report()
			return accepted, err
		}
		if accept {
			report()
			copy(c.u, c.model.U)
			c.misfit = misfit
			accepted++
		}
		held++
	}
	report()
	return accepted, nil
}

// propose leaves the proposal of one step in model.U, and judges it.
func (c *Chain) propose(ctx context.Context, seed uint64, index int) (misfit float64, accept bool, err error) {
	if err := ctx.Err(); err != nil {
		return 0, false, err
	}
	stream := random.New(seed, "pcn", uint64(index))
	stream.Normals(c.xi)
	c.prior.Color(c.innovation, c.xi)
	vec.AddRows(c.model.U, c.u, c.terms, len(c.u), c.coefficients[:])
	logUniform := math.Log(stream.Uniform())
	estimate := c.estimate()
	if estimate > c.misfit-logUniform+screenMargin {
		c.model.Forward++
		return 0, false, nil
	}
	misfit, err = c.evaluate()
	if err == nil {
		c.screening = c.screening && closeEnough(estimate, misfit)
		return misfit, logUniform < c.misfit-misfit, nil
	}
	if errors.Is(err, rto.ErrUndefined) {
		c.undefined++
		return 0, false, nil
	}
	return 0, false, fmt.Errorf("pCN step %d: %w", index, err)
}

// State returns a copy of the parameters where the chain stands.
func (c *Chain) State() []float64 { return slices.Clone(c.u) }

// LogDensity returns −½‖v‖² − ½‖G‖² where the chain stands.
func (c *Chain) LogDensity() float64 {
	// Between steps, both vectors are free.
	vec.Axpby(c.innovation, 1, c.u, -1, c.prior.Mean())
	c.prior.Whiten(c.xi, c.innovation)
	return -vec.Dot(c.xi, c.xi)/2 - c.misfit
}

// Counts returns the work done since [New], its one evaluation included.
func (c *Chain) Counts() rto.Counts { return c.model.Counts }

// Undefined returns how many proposals since [New] were rejected because the
// model was not finite there.
func (c *Chain) Undefined() int { return c.undefined }
