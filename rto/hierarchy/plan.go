package hierarchy

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/rto"
)

var errPlan = errors.New("the plan is not of this problem")

// A Plan is all that samplers need to know of one mode. It is plain data, to be
// stored or shared among goroutines.
type Plan struct {
	Centre []float64 // the mode, whitened
	// Directions are whitened, orthonormal, and informed by the data. Scalars that
	// have or are a parent need none: they are always solved for.
	Directions [][]float64
	Lambda     []float64 // their singular values, the largest first
	Outer      []Student // the proposal density of h
	LogMass    float64   // about the log of the mode's part of the mean weight
}

// PlanOptions steers [NewPlan].
type PlanOptions struct {
	// Threshold is the least singular value, at the mode's noise levels and prior
	// scales, whose direction is kept. With zero all are.
	Threshold  float64
	MaxRank    *int // the most directions to keep; nil for no limit
	MatrixFree bool // never store the m×n Jacobian
	Seed       uint64
}

// NewPlan prepares to sample around the whitened point centre, which is usually
// the V of a mode. It calls the model only there.
func NewPlan(ctx context.Context, p *Problem, centre []float64, options PlanOptions) (*Plan, error) {
	if err := length.Check("centre", centre, p.n); err != nil {
		return nil, err
	}
	p = p.WithContext(ctx)
	plan := &Plan{Centre: slices.Clone(centre)}
	var err error
	if plan.Directions, plan.Lambda, err = p.informedDirections(p.whitenedPoint(centre), options); err != nil {
		return nil, err
	}
	s, err := p.surrogateOf(plan, p.forward.newCall(ctx))
	if err != nil {
		return nil, err
	}
	top := s.maximize(s.centreH())
	if math.IsInf(top.value, 0) {
		return nil, cmp.Or(s.err, rto.ErrUndefined)
	}
	if plan.Outer, plan.LogMass, err = s.fitOuter(top, options.Seed); err != nil {
		return nil, err
	}
	return plan, ctx.Err()
}

func (p *Problem) surrogateOf(plan *Plan, forward *call) (*surrogate, error) {
	if len(plan.Centre) != p.n {
		return nil, errPlan
	}
	return p.newSurrogate(p.whitenedPoint(plan.Centre), plan.Directions, forward)
}

// Rank returns the number of unknowns in the solves of a plan.
func (p *Problem) Rank(plan *Plan) int { return len(p.linked) + len(plan.Directions) }
