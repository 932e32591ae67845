// Package verify checks a model before hours are spent sampling it: that it
// repeats itself, and that its derivatives are those of its values.
package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
)

// A Check is the outcome of one test. It failed if it is neither Passed nor
// Skipped.
type Check struct {
	Name            string
	Passed, Skipped bool
	Found           string // what was measured, or why nothing was
	Remedy          string // what to do about it, if it did not pass
}

// Model checks the problem's model at the whitened point v, in directions
// drawn from seed. It returns these checks, in order:
//
//	finite output
//	finite derivatives
//	same input twice
//	Taylor slope
//	adjoint identity
//	Jacobian against products
//
// A model of up to 12 parameters is checked in each one, and a larger one in
// three directions, which takes 40 to 80 evaluations and products whatever its
// size. A differenced model also spends 2n evaluations at each of the few
// points where its adjoint is needed.
//
// If the model is [rto.Rough], the checks allow for its noise; see [Noise].
//
// A model that is wrong gives a failed Check. The error is for one that could
// not be run.
func Model(ctx context.Context, p *rto.Problem, v []float64, seed uint64) ([]Check, error) {
	n, m := p.Dims()
	if len(v) != n {
		return nil, fmt.Errorf("the point has %d values but the model has %d parameters", len(v), n)
	}
	x := &examination{ctx: ctx, problem: p, n: n, m: m, u: make([]float64, n), stream: random.New(seed, "verify", 0)}
	p.Unwhiten(x.u, v)
	if r := p.Roughness(); r != nil {
		x.noise = r.Level
	}
	var checks []Check
	obstacle := ""
	for _, test := range []struct {
		name   string
		run    func() (Check, error)
		needed bool // by the tests after it
	}{
		{"finite output", x.finiteOutput, true},
		{"finite derivatives", x.finiteDerivatives, true},
		{"same input twice", x.sameInput, false},
		{"Taylor slope", x.taylor, false},
		{"adjoint identity", x.adjoint, false},
		{"Jacobian against products", x.jacobian, false},
	} {
		check := Check{Skipped: true, Found: "needs " + obstacle}
		if obstacle == "" {
			var err error
			if check, err = test.run(); errors.Is(err, rto.ErrUndefined) {
				check = Check{
					Found:  "a result is NaN or infinite",
					Remedy: "Look for a division by zero, an overflow, or a root or logarithm of a number that is not positive; or check at another point.",
				}
			} else if err != nil {
				return nil, fmt.Errorf("checking %s: %w", test.name, err)
			}
			if test.needed && !check.Passed {
				obstacle = test.name
			}
		}
		check.Name = test.name
		if check.Passed {
			check.Remedy = ""
		}
		checks = append(checks, check)
	}
	return checks, nil
}

// An examination is what the checks share.
type examination struct {
	ctx     context.Context
	problem *rto.Problem
	n, m    int
	stream  random.Stream
	u       []float64
	noise   float64 // in proportion to the output; zero for a clean model

	centre     *rto.Evaluator // stays at u
	probes     []probe
	directions []direction
}

// evaluate moves e to u + h·du, or to u if du is nil.
func (x *examination) evaluate(e *rto.Evaluator, h float64, du []float64) error {
	if err := x.ctx.Err(); err != nil {
		return err
	}
	copy(e.U, x.u)
	for j := range du {
		e.U[j] += h * du[j]
	}
	return e.Update()
}

func (x *examination) normals(n int) []float64 {
	z := make([]float64, n)
	x.stream.Normals(z)
	return z
}

func (x *examination) finiteOutput() (Check, error) {
	x.centre = x.problem.NewEvaluator()
	if err := x.evaluate(x.centre, 0, nil); err != nil {
		return Check{}, err
	}
	return Check{Passed: true, Found: fmt.Sprintf("%d values, from %.4g to %.4g", x.m, slices.Min(x.centre.F), slices.Max(x.centre.F))}, nil
}

// finiteDerivatives takes the products that the later checks compare. The
// adjoint comes first, so that a differenced model forms its Jacobian once.
func (x *examination) finiteDerivatives() (Check, error) {
	for range 4 {
		p := probe{w: x.normals(x.m), gradient: make([]float64, x.n)}
		if err := errors.Join(x.ctx.Err(), x.centre.ApplyAdjoint(p.gradient, p.w)); err != nil {
			return Check{}, err
		}
		x.probes = append(x.probes, p)
	}
	x.directions = x.chooseDirections()
	for _, d := range x.directions {
		if err := errors.Join(x.ctx.Err(), x.centre.Apply(d.slope, d.dv)); err != nil {
			return Check{}, err
		}
	}
	return Check{Passed: true, Found: fmt.Sprintf("%d products and %d adjoint products", len(x.directions), len(x.probes))}, nil
}
