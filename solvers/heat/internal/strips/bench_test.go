package strips

import (
	"fmt"
	"testing"

	"github.com/rtolab/rtolab/internal/cpu"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
	"github.com/rtolab/rtolab/solvers/heat/internal/speed"
)

// BenchmarkKernels times the solver on the paper's mesh, whole and in parts.
func BenchmarkKernels(b *testing.B) {
	p := NewPlan(NewLayout(lanes.Kernels{Level: cpu.Best()}, 120, 40))
	f := p.NewFactor()
	for i := range f.Kappa {
		f.Kappa[i] = 1
	}
	var updates, count int
	for _, panels := range [][]panel{p.inner, p.border} {
		for _, panel := range panels {
			for _, u := range panel.updates {
				count++
				updates += 2 * lanes.Pivots * int(u.Height*u.Columns) * p.Lanes
			}
		}
	}
	b.Log(len(p.inner), "panels", count, "updates", p.pattern.Size(), "vectors", updates)
	speed.Measure(b, "Factorize", updates, func() { f.Factorize(mass, stiffness) })
	speed.Measure(b, "Update", updates, func() {
		for _, panels := range [][]panel{p.inner, p.border} {
			for i := range panels {
				p.Update(f.work, f.values, &p.pattern, panels[i].updates)
			}
		}
	})
	clear(f.work)
	sweep := 2 * len(f.values)
	for _, columns := range []int{1, 3, 4} {
		x := lanes.Make(p.FieldSize(columns))
		speed.Measure(b, fmt.Sprint("Solve/", columns), 2*sweep*columns, func() { f.Solve(x, columns) })
		speed.Measure(b, fmt.Sprint("Forward/", columns), sweep*columns, func() { p.Forward(x, columns, f.values, &p.pattern) })
		speed.Measure(b, fmt.Sprint("Backward/", columns), sweep*columns, func() { p.Backward(x, columns, f.values, &p.pattern) })
	}
}
