package strips

import (
	"math"

	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// A Factor is a factorized matrix, for one goroutine.
type Factor struct {
	*Plan
	// Kappa is the coefficient on the elements, interleaved. The caller fills it.
	Kappa []float64

	coefficients []float64 // Kappa, then those of holdKind
	kinds        [holdKind + 1][2]float64
	work         []float64
	values       []float64 // of the strips' Cholesky factors
	cuts         cuts
}

// NewFactor returns the storage for one factorization at a time.
func (p *Plan) NewFactor() *Factor {
	f := &Factor{
		Plan: p, coefficients: lanes.Make(p.holdElement(p.Span+2) * p.Lanes), work: lanes.Make(p.FieldSize(lanes.Pivots)),
		values: lanes.Make(p.pattern.Size() * p.Lanes), cuts: p.newCuts(),
	}
	f.Kappa, f.kinds[holdKind] = f.coefficients[:p.ElementsSize(p.Span)], [2]float64{0, p.Round(1)}
	for line := range p.Span + 2 {
		for lane := range p.Lanes {
			if p.held(line, lane) {
				f.coefficients[p.holdElement(line)*p.Lanes+lane] = p.Round(math.Inf(1))
			}
		}
	}
	return f
}

// Factorize factorizes the matrix whose element e has mass[a^b] +
// Kappa[e]·stiffness[a^b] for its corners a and b. If the matrix is not positive
// definite, solutions are not finite.
func (f *Factor) Factorize(mass, stiffness [4]float64) {
	for kind := range mass {
		f.kinds[kind] = [2]float64{f.Round(mass[kind]), f.Round(stiffness[kind])}
	}
	for i := range f.inner {
		p := &f.inner[i]
		f.gather(p)
		f.Eliminate(f.values[p.values*f.Lanes:], f.work, p.nodes)
	}
	if f.cuts.empty() {
		return
	}
	first, last := f.sides(f.work, lanes.Pivots)
	for i := range f.border {
		f.gather(&f.border[i])
		for column := range min(lanes.Pivots, len(f.border[i].nodes)) {
			f.cuts.condense(i*lanes.Pivots+column, first[column*f.Lanes:], last[column*f.Lanes:])
		}
		clear(first)
		clear(last)
	}
	f.cuts.factorize()
}

func (f *Factor) gather(p *panel) {
	f.Assemble(f.work, f.coefficients, f.kinds[:], p.entries)
	f.Update(f.work, f.values, &f.pattern, p.updates)
}

// Rounded returns a copy of the factorization for [lanes.Kernels.Paired], which
// solves for two loads in each column, in float32. The copy can do nothing but
// solve. If reuse is not nil, it is an earlier copy, which is overwritten. If
// the kernels cannot be paired, the result is f itself.
func (f *Factor) Rounded(reuse *Factor) *Factor {
	if f.Paired() == f.Kernels {
		return f
	}
	r := reuse
	if r == nil {
		plan := *f.Plan
		plan.Kernels = plan.Paired()
		r = &Factor{Plan: &plan, values: lanes.Make(len(f.values)), cuts: plan.newCuts()}
	}
	r.Pair(r.values, f.values)
	r.Pair(r.cuts.matrices, f.cuts.matrices)
	return r
}

// Solve overwrites a field of loads by the solutions.
func (f *Factor) Solve(x []float64, columns int) {
	x = x[:f.FieldSize(columns)]
	f.Forward(x, columns, f.values, &f.pattern)
	first, last := f.sides(x, columns)
	f.cuts.solve(first, last, columns)
	f.Backward(x, columns, f.values, &f.pattern)
}
