package hierarchy

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A function is a checked [Function] with derivatives.
type function struct {
	model   rto.Differentiable
	outputs int
	inputs  []int // entries of θ
	uses    []int // those that matter, sorted
}

func (p *Problem) bind(name string, f Function) (function, error) {
	if f.Model == nil {
		return function{}, fmt.Errorf("%s is missing", name)
	}
	bound := function{inputs: slices.Clone(f.Inputs)}
	if f.Inputs == nil {
		bound.inputs = make([]int, p.n)
		for j := range bound.inputs {
			bound.inputs[j] = j
		}
	}
	var n int
	if n, bound.outputs = f.Model.Dims(); n != len(bound.inputs) {
		return function{}, fmt.Errorf("%s has %d parameters but is given %d", name, n, len(bound.inputs))
	}
	bound.uses = slices.Compact(slices.Sorted(slices.Values(bound.inputs)))
	if len(bound.uses) != n || n > 0 && (bound.uses[0] < 0 || bound.uses[n-1] >= p.n) {
		return function{}, fmt.Errorf("the inputs of %s must be distinct, and from 0 to %d", name, p.n-1)
	}
	if sparse, ok := f.Model.(interface{ Uses() []int }); ok {
		bound.uses = slices.Sorted(slices.Values(pick(bound.inputs, sparse.Uses())))
	}
	var exact bool
	if bound.model, exact = f.Model.(rto.Differentiable); !exact {
		bound.model = rto.Differenced(f.Model, pick(p.ranges(), bound.inputs))
	}
	return bound, nil
}

func (f function) reads(entry int) bool {
	_, found := slices.BinarySearch(f.uses, entry)
	return found
}

func (f function) under(ctx context.Context) function {
	if slow, ok := f.model.(rto.Interruptible); ok {
		f.model = slow.WithContext(ctx).(rto.Differentiable)
	}
	return f
}

// scalarRanges returns the range of each node that is a scalar. An end of a
// support that moves with a parent reaches as far as that parent does.
func (p *Problem) scalarRanges() []rto.Range {
	median, ranges := p.newPoint(), make([]rto.Range, len(p.nodes))
	for i, n := range p.nodes {
		location, scale := n.marginal.Arguments()
		if n.location != none {
			location = ranges[n.location].Lower
		}
		if n.scale != none {
			scale = ranges[n.scale].Upper
		}
		widest, _ := n.marginal.With(location, scale)
		ranges[i].Lower, ranges[i].Upper = widest.Support()
		ranges[i].Spread = median.partials[i].slope
	}
	return ranges
}

// ranges returns the range of each parameter, for differences. A Gaussian
// block's spreads are estimated from a few fixed draws.
func (p *Problem) ranges() []rto.Range {
	const probes = 16
	ranges := make([]rto.Range, p.n)
	for i, r := range p.scalarRanges() {
		n := &p.nodes[i]
		if n.gaussian == nil {
			ranges[n.first] = r
			continue
		}
		v, x := make([]float64, n.end-n.first), make([]float64, n.end-n.first)
		for probe := range uint64(probes) {
			stream := random.New(0, "prior scale", probe)
			stream.Normals(v)
			n.gaussian.Color(x, v)
			for j, value := range x {
				spread := math.Hypot(ranges[n.first+j].Spread, r.Spread*value/math.Sqrt(probes))
				ranges[n.first+j] = rto.Range{Lower: math.Inf(-1), Upper: math.Inf(1), Spread: spread}
			}
		}
	}
	return ranges
}

// A call evaluates a function again and again, without allocating.
type call struct {
	function
	ctx          context.Context
	input, value []float64
	at           rto.Linearization
	rto.Counts
}

func (f function) newCall(ctx context.Context) *call {
	return &call{function: f, ctx: ctx, input: make([]float64, len(f.inputs)), value: make([]float64, f.outputs)}
}

// evaluate sets the value, and the point at which derivatives are taken.
func (c *call) evaluate(theta []float64) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	gather(c.input, theta, c.inputs)
	if err := defined(c.input); err != nil {
		return err
	}
	c.Forward++
	at, err := c.model.Linearize(c.value, c.input, c.at)
	if err != nil {
		return err
	}
	c.at = at
	return nil
}

// addAdjoint adds ∇Fᵀ·weights to the gradient in θ.
func (c *call) addAdjoint(gradient, weights []float64) error {
	c.Products++
	err := c.at.ApplyAdjoint(c.input, weights)
	for i, j := range c.inputs {
		gradient[j] += c.input[i]
	}
	return err
}

// applyBatch stores ∇F times each row of directions in the rows of images.
func (c *call) applyBatch(images, directions *mat.Dense) error {
	k, _ := directions.Dims()
	c.Products += k
	if batch, ok := c.at.(rto.BatchApplier); ok {
		return batch.ApplyBatch(images, directions)
	}
	for i := range k {
		if err := c.at.Apply(images.RawRowView(i), directions.RawRowView(i)); err != nil {
			return err
		}
		if err := c.ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return rto.ErrUndefined
	}
	return nil
}

// gather stores x[indices[i]] in dst[i], and scatter does the reverse.
func gather[T any](dst, x []T, indices []int) {
	for i, j := range indices {
		dst[i] = x[j]
	}
}

func scatter(dst, x []float64, indices []int) {
	for i, j := range indices {
		dst[j] = x[i]
	}
}

func pick[T any](x []T, indices []int) []T {
	picked := make([]T, len(indices))
	gather(picked, x, indices)
	return picked
}
