package strips

import (
	"math"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
)

// A Factor is a factorized matrix, for one goroutine.
type Factor struct {
	*Plan
	values        []float64 // of the strips' Cholesky factors
	cuts          cuts
	work, sources []float64
	ones          []float64
}

// NewFactor returns the storage for one factorization at a time.
func (p *Plan) NewFactor() *Factor {
	f := &Factor{
		Plan: p, values: lanes.Make(p.pattern.Size() * p.Lanes), cuts: newCuts((p.NX-1)/p.Span, p.NY+1),
		work: lanes.Make(p.FieldSize(lanes.Pivots)), sources: lanes.Make(p.holdSource(p.Span+2) * p.Lanes),
		ones: lanes.Make(p.Span * p.NY * p.Lanes),
	}
	for i := range f.ones {
		f.ones[i] = 1
	}
	for line := range p.Span + 2 {
		for lane := range p.Lanes {
			if p.held(line, lane) {
				f.sources[p.holdSource(line)*p.Lanes+lane] = math.Inf(1)
			}
		}
	}
	return f
}

// Factorize factorizes the matrix whose element e has mass[a^b] +
// kappa[e]·stiffness[a^b] for its corners a and b. kappa is interleaved. If the
// matrix is not positive definite, solutions are not finite.
func (f *Factor) Factorize(mass, stiffness [4]float64, kappa []float64) {
	for kind := range 4 {
		vec.Axpby(f.sources[f.elementSource(kind, 0)*f.Lanes:][:len(kappa)], mass[kind], f.ones, stiffness[kind], kappa)
	}
	for i := range f.inner {
		p := &f.inner[i]
		f.gather(p)
		f.Eliminate(f.values[p.values*f.Lanes:], f.work, p.nodes)
	}
	if f.cuts.count == 0 {
		return
	}
	f.cuts.clear()
	for i := range f.border {
		f.gather(&f.border[i])
		f.condense(i*lanes.Pivots, f.border[i].nodes)
	}
	f.cuts.factorize()
}

func (f *Factor) gather(p *panel) {
	f.Assemble(f.work, f.sources, p.entries)
	f.Update(f.work, f.values, &f.pattern, p.updates)
}

// condense moves columns of the strips' Schur complements, from the given one
// on, out of work and into the system on the cuts.
func (f *Factor) condense(first int, rows []int32) {
	for i, node := range rows {
		row := f.work[int(node)*lanes.Pivots*f.Lanes:][:lanes.Pivots*f.Lanes]
		for column := range min(i+1, lanes.Pivots) {
			f.cuts.add(first+i, first+column, row[column*f.Lanes:][:f.Lanes])
		}
		clear(row)
	}
}

// Solve overwrites a field of loads by the solutions.
func (f *Factor) Solve(x []float64, columns int) {
	x = x[:f.FieldSize(columns)]
	size := f.LineSize(columns)
	f.Forward(x, columns, f.values, &f.pattern)
	f.cuts.solve(x[:size], x[f.Span*size:][:size], columns, f.Lanes)
	f.Backward(x, columns, f.values, &f.pattern)
}
