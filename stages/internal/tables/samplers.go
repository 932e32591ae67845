package tables

import (
	"slices"

	"github.com/rtolab/rtolab/internal/table"
	"github.com/rtolab/rtolab/stages/internal/names"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// samplers gives each sampler's transport map, one equation a row, beside its
// results on each problem.
func (l *layout) samplers(points []*result.Point) {
	l.Series = "sampler.kind"
	keys := l.keys(points)
	l.table.Header = []table.Cell{table.Text("Sampler"), table.Text("Map from the Gaussian draw ξ to v"), heading(keys)}
	for _, q := range l.Quantities {
		l.table.Header = append(l.table.Header, table.Text(names.Quantity(q)))
	}
	for _, sampler := range result.Split(points, l.Series) {
		equations, problems := transportMap(sampler[0].Sampler), result.Split(sampler, keys...)
		for i := range max(len(equations), len(problems)) {
			row := table.Row{Cells: make([]table.Cell, 2), Rule: i == 0 && len(l.table.Rows) > 0}
			if i == 0 || i < len(problems) {
				row.Cells[0] = table.Text(names.Sampler(sampler[0].Sampler))
			}
			if i < len(equations) {
				row.Cells[1] = equations[i]
			}
			if i < len(problems) {
				row.Cells = append(row.Cells, settingsCell(problems[i][0], keys))
				for _, q := range l.Quantities {
					row.Cells = append(row.Cells, l.cell(problems[i], q))
				}
			}
			l.table.Rows = append(l.table.Rows, row)
		}
	}
	if slices.ContainsFunc(points, func(p *result.Point) bool { return p.Sampler == "implicit" }) {
		l.Notes = append(slices.Clone(l.Notes), "ℓ is the negative log posterior, and L times its transpose is the inverse Hessian of ℓ at the MAP point.")
	}
}

func transportMap(sampler string) []table.Cell {
	switch sampler {
	case "rto", "rto-dense":
		return []table.Cell{
			table.Math(`Q^\top H(v) = \xi`, "QᵀH(v) = ξ"),
			table.Math(`QR = \nabla H(v_\mathrm{ref})`, "QR = ∇H(v_ref)"),
		}
	case "implicit":
		return []table.Cell{
			table.Math(`L^{-1}(v - v_\mathrm{ref}) = t\,\xi,\ t > 0`, "L⁻¹(v − v_ref) = tξ, t > 0"),
			table.Math(`\ell(v) - \ell(v_\mathrm{ref}) = \tfrac12\|\xi\|^2`, "ℓ(v) − ℓ(v_ref) = ½‖ξ‖²"),
		}
	case "rml":
		return []table.Cell{
			table.Math(`v + \nabla G(v)^\top (G(v) - d)/\rho = \xi_v`, "v + ∇G(v)ᵀ(G(v) − d)/ρ = ξ_v"),
			table.Math(`(d - (1 - \rho)\,G(v))/\rho = \xi_d`, "(d − (1 − ρ)G(v))/ρ = ξ_d"),
		}
	case "pcn":
		return []table.Cell{table.Math(`v' = \sqrt{1 - \beta^2}\,v + \beta\xi`, "v′ = √(1 − β²)v + βξ")}
	}
	return nil
}
