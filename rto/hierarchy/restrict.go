package hierarchy

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// restrict returns the ordinary problem in the coordinates of the given nodes,
// in the order of θ. The other coordinates and the noise stay as they are at base.
func (p *Problem) restrict(nodes []int, base *point) (*rto.Problem, error) {
	return p.restrictWithNoise(nodes, base, 1)
}

// restrictWithNoise also multiplies the noise by factor.
func (p *Problem) restrictWithNoise(nodes []int, base *point, factor float64) (*rto.Problem, error) {
	w := p.newWhitener()
	if err := w.explain(base.theta); err != nil {
		return nil, err
	}
	noise, err := w.frozen(factor)
	if err != nil {
		return nil, err
	}
	nodes = p.inOrder(nodes)
	problem, err := rto.NewProblem(p.modelOf(nodes, base), p.newSpace(nodes), noise, p.data)
	if err != nil {
		return nil, err
	}
	return problem.WithContext(p.ctx), nil
}

// modelOf returns F as a model of the nodes' coordinates. If they are its inputs and
// are independent scalars, package prior has a faster one, with second derivatives.
func (p *Problem) modelOf(nodes []int, base *point) rto.Model {
	entries := p.entries(nodes)
	isTied := func(i int) bool { return p.nodes[i].gaussian != nil || p.nodes[i].hasParent() }
	if len(p.linked) > 0 || !slices.Equal(entries, p.forward.inputs) || slices.ContainsFunc(nodes, isTied) {
		return &restricted{p, slices.Clone(base.x), entries}
	}
	transform := make(prior.Transform, len(nodes))
	for j, i := range nodes {
		transform[j] = p.nodes[i].marginal
	}
	return transform.Compose(p.forward.model)
}

// inOrder returns the nodes in the order of θ.
func (p *Problem) inOrder(nodes []int) []int {
	return slices.SortedFunc(slices.Values(nodes), func(a, b int) int { return p.nodes[a].first - p.nodes[b].first })
}

// restricted is the model u ↦ F(T(x)), where x is base with u at some entries.
type restricted struct {
	problem *Problem
	base    []float64
	entries []int
}

func (r *restricted) Dims() (n, m int) { return len(r.entries), len(r.problem.data) }

func (r *restricted) WithContext(ctx context.Context) rto.Model {
	return &restricted{r.problem.WithContext(ctx), r.base, r.entries}
}

func (r *restricted) Roughness() *rto.Roughness {
	if rough, ok := r.problem.forward.model.(rto.Rough); ok {
		return rough.Roughness()
	}
	return nil
}

func (r *restricted) Evaluate(y, u []float64) error {
	_, err := r.Linearize(y, u, nil)
	return err
}

func (r *restricted) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	p := r.problem
	if err := cmp.Or(length.Check("u", u, len(r.entries)), length.Check("y", y, len(p.data))); err != nil {
		return nil, err
	}
	var l *chain
	if earlier, ok := reuse.(interface{ storage() *chain }); ok && earlier.storage().model == r {
		l = earlier.storage()
	} else {
		l = &chain{model: r, at: p.pointAt(r.base), forward: p.forward.newCall(p.ctx), work: make([]float64, p.n)}
	}
	scatter(l.at.x, u, r.entries)
	l.at.update()
	err := l.forward.evaluate(l.at.theta)
	copy(y, l.forward.value)
	if err != nil {
		return nil, err
	}
	if _, whole := l.forward.at.(rto.Jacobianer); whole {
		return withJacobian{l}, nil
	}
	return l, nil
}

// A chain is the linearization ∇F·∇T of a restricted model.
type chain struct {
	model   *restricted
	at      *point
	forward *call
	work    []float64 // as long as θ
	matrix  mat.Dense // scratch space, with a column for each input of F
}

func (l *chain) storage() *chain { return l }

// direction stores in dst the change of F's inputs along du.
func (l *chain) direction(dst, du []float64) {
	clear(l.work)
	scatter(l.work, du, l.model.entries)
	l.at.push(l.work)
	gather(dst, l.work, l.forward.inputs)
}

// gradient is the adjoint of direction.
func (l *chain) gradient(du, byInput []float64) {
	clear(l.work)
	scatter(l.work, byInput, l.forward.inputs)
	l.at.pull(l.work)
	gather(du, l.work, l.model.entries)
}

func (l *chain) Apply(dy, du []float64) error {
	l.direction(l.forward.input, du)
	return l.forward.at.Apply(dy, l.forward.input)
}

func (l *chain) ApplyAdjoint(du, dy []float64) error {
	err := l.forward.at.ApplyAdjoint(l.forward.input, dy)
	l.gradient(du, l.forward.input)
	return err
}

func (l *chain) ApplyBatch(dy, du *mat.Dense) error {
	k, _ := du.Dims()
	l.matrix.Reset()
	l.matrix.ReuseAs(k, len(l.forward.inputs))
	for i := range k {
		l.direction(l.matrix.RawRowView(i), du.RawRowView(i))
	}
	return l.forward.applyBatch(dy, &l.matrix)
}

// withJacobian is a chain whose model can write out its own Jacobian.
type withJacobian struct{ *chain }

func (l withJacobian) Jacobian(dst *mat.Dense) error {
	m, n := dst.Dims()
	byInput := dst
	if n != len(l.forward.inputs) {
		byInput = &l.matrix
		byInput.Reset()
		byInput.ReuseAs(m, len(l.forward.inputs))
	}
	err := l.forward.at.(rto.Jacobianer).Jacobian(byInput)
	for i := range m {
		l.gradient(dst.RawRowView(i), byInput.RawRowView(i))
	}
	return err
}
