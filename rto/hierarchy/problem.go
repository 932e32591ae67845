package hierarchy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// A Block is the prior of a run of parameters: of one, with a Marginal, or of
// many, if Gaussian is set.
type Block struct {
	Marginal prior.Marginal
	Gaussian rto.Prior
	// Location and Scale replace the two [prior.Marginal.Arguments]. A Gaussian
	// block becomes mean + Location + Scale·S·v.
	Location, Scale Link
}

// A Link names a parameter that has a Marginal. The zero value names none.
type Link struct{ next int }

// To returns the link to entry j of θ.
func To(j int) Link { return Link{j + 1} }

// A Function is a model of some of the parameters. If the model has a method
// Uses() []int, as a formula has, it depends on those of its inputs alone.
type Function struct {
	Model  rto.Model
	Inputs []int // the entry of θ for each of the model's parameters; nil for all of θ
}

// A Problem is the inverse problem y = F(θ) + noise(θ). It is safe for
// concurrent use.
type Problem struct {
	nodes   []node // parents before their children
	n       int
	forward function
	noise   noise
	data    []float64
	ctx     context.Context

	// Nodes by their role. The inner ones are all that are not outer, and the
	// linked ones are the inner scalars that have or are a parent.
	outer, inner, linked []int
	whole                *space // of all the nodes, in the order of θ
}

// New checks that the parts fit together. θ is the blocks' parameters, in order.
func New(blocks []Block, forward Function, noise Noise, data []float64) (*Problem, error) {
	p := &Problem{data: slices.Clone(data), ctx: context.Background()}
	if err := p.setNodes(blocks); err != nil {
		return nil, err
	}
	var err error
	if p.forward, err = p.bind("the model", forward); err != nil {
		return nil, err
	}
	switch m := p.forward.outputs; {
	case m != len(data) || m == 0:
		return nil, fmt.Errorf("the model gives %d observations but the data has %d", m, len(data))
	case !vec.Finite(data):
		return nil, errors.New("the data holds a value that is not finite")
	}
	if err := p.setNoise(noise); err != nil {
		return nil, err
	}
	p.assignRoles()
	return p, nil
}

// Dims returns the numbers of parameters and of observations.
func (p *Problem) Dims() (n, m int) { return p.n, len(p.data) }

// Outer returns the entries of θ that are drawn before the solve.
func (p *Problem) Outer() []int { return slices.Sorted(slices.Values(p.entries(p.outer))) }

// WithContext is like [rto.Problem.WithContext].
func (p *Problem) WithContext(ctx context.Context) *Problem {
	bound := *p
	bound.ctx, bound.forward, bound.noise.level = ctx, p.forward.under(ctx), p.noise.level.under(ctx)
	return &bound
}

// IsPlain reports whether the noise and all the priors' scales are known.
func (p *Problem) IsPlain() bool { return len(p.outer) == 0 && len(p.noise.level.uses) == 0 }

// Plain returns a problem that [Problem.IsPlain] as an ordinary one, for any
// sampler. Its parameters u are the coordinates of [Problem.ToUser].
func (p *Problem) Plain() (*rto.Problem, error) {
	if !p.IsPlain() {
		return nil, errors.New("a problem with an unknown noise level or prior scale is not an ordinary one")
	}
	return p.restrict(p.inner, p.newPoint())
}

// Given returns the ordinary problem of the inner parameters, with h and the noise
// held as they are at theta, where NaN stands for a prior's median. It also returns
// theta as a point u of that problem.
func (p *Problem) Given(theta []float64) (problem *rto.Problem, u []float64, err error) {
	x, err := p.FromUser(theta)
	if err != nil {
		return nil, nil, err
	}
	problem, err = p.restrict(p.inner, p.pointAt(x))
	return problem, pick(x, p.entries(p.inOrder(p.inner))), err
}

// Sigma returns the standard deviation of each observation's noise at theta.
func (p *Problem) Sigma(theta []float64) ([]float64, error) {
	if err := length.Check("theta", theta, p.n); err != nil {
		return nil, err
	}
	w := p.newWhitener()
	if err := w.explain(theta); err != nil {
		return nil, err
	}
	sigma := w.scales(1)
	for i := 0; i < len(sigma) && w.covariance != nil; i++ {
		sigma[i] *= math.Sqrt(w.covariance.At(i, i))
	}
	return sigma, nil
}

// ToUser stores in theta the parameters with the coordinates x, which theta may
// be. A coordinate is z for a scalar, and S·v in a Gaussian block. Where a
// parent's value is no valid argument, its children are NaN.
func (p *Problem) ToUser(theta, x []float64) {
	at := point{problem: p, x: x, theta: theta}
	at.check()
	for i := range p.nodes {
		at.place(i)
	}
}

// FromUser returns the coordinates of theta. A NaN stands for the median of that
// parameter's prior, given its parents.
func (p *Problem) FromUser(theta []float64) ([]float64, error) {
	if len(theta) != p.n {
		return nil, fmt.Errorf("the point has %d parameters but the prior has %d", len(theta), p.n)
	}
	at := p.newPoint()
	for i := range p.nodes {
		if err := at.invert(i, theta); err != nil {
			return nil, err
		}
	}
	return at.x, nil
}

// Unwhiten stores in theta the parameters of the standard normal vector z.
func (p *Problem) Unwhiten(theta, z []float64) {
	p.whole.Color(theta, z)
	p.ToUser(theta, theta)
}

// LogEvidence is like [rto.Problem.LogEvidence], for the weights of a [Sampler].
func (p *Problem) LogEvidence(logWeights []float64) rto.Estimate {
	evidence := rto.LogMeanWeight(logWeights)
	evidence.Value += p.LogNormalizer()
	return evidence
}

// LogNormalizer returns the log of the constant factor of the likelihood that
// the weights of a [Sampler] and the potential of a [Target] leave out.
func (p *Problem) LogNormalizer() float64 {
	return -float64(len(p.data))*math.Log(2*math.Pi)/2 - p.noise.logDet
}
