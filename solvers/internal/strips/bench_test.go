package strips

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/speed"
)

// BenchmarkKernels times the solver on the paper's mesh, whole and in parts.
// The flops of the whole are those of the strips alone.
func BenchmarkKernels(b *testing.B) {
	p := NewPlan(NewLayout(lanes.Kernels{Level: cpu.Best()}, 120, 40))
	f, panels := p.NewFactor(), slices.Concat(p.inner, p.border)
	for i := range f.Kappa {
		f.Kappa[i] = 1
	}
	var assemble, update int
	for _, panel := range panels {
		assemble += 3 * len(panel.entries) * p.Lanes
		for _, u := range panel.updates {
			update += 2 * lanes.Pivots * int(u.Height*u.Columns) * p.Lanes
		}
	}
	eliminate, sweep := lanes.Pivots*len(f.values), 2*len(f.values)
	speed.Measure(b, "Factorize", assemble+update+eliminate, func() { f.Factorize(mass, stiffness) })
	f.Factorize(mass, stiffness)

	work, values := lanes.Make(len(f.work)), lanes.Make(len(f.values))
	speed.Measure(b, "AssembleAndEliminate", assemble+eliminate, func() {
		for i := range p.inner {
			p.Assemble(work, f.coefficients, f.kinds[:], p.inner[i].entries)
			p.Eliminate(values[p.inner[i].values*p.Lanes:], work, p.inner[i].nodes)
		}
	})
	speed.Measure(b, "Update", update, func() {
		for i := range panels {
			p.Update(work, f.values, &p.pattern, panels[i].updates)
		}
	})
	speed.Measure(b, "Cuts", 0, f.cuts.factorize)
	f.Factorize(mass, stiffness)
	for _, columns := range []int{1, 3, 4} {
		x := lanes.Make(p.FieldSize(columns))
		speed.Measure(b, fmt.Sprint("Solve/", columns), 2*sweep*columns, func() { f.Solve(x, columns) })
		speed.Measure(b, fmt.Sprint("Forward/", columns), sweep*columns, func() { p.Forward(x, columns, f.values, &p.pattern) })
		speed.Measure(b, fmt.Sprint("Backward/", columns), sweep*columns, func() { p.Backward(x, columns, f.values, &p.pattern) })
	}
}
