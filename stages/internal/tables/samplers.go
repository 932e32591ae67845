package tables

import (
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/names"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// samplers gives each sampler's transport map beside its results on each problem.
func (l *layout) samplers(points []*result.Point) {
	l.Series = "sampler.kind"
	keys := l.keys(points)
	l.table.Header = []table.Cell{table.Text("Sampler"), table.Text("Map from the Gaussian draw ξ to v"), heading(keys)}
	for _, q := range l.Quantities {
		l.table.Header = append(l.table.Header, table.Text(names.Quantity(q)))
	}
	for _, sampler := range result.Split(points, l.Series) {
		for i, problem := range result.Split(sampler, keys...) {
			row := table.Row{Cells: []table.Cell{table.Text(names.Sampler(sampler[0].Sampler)), {}, settingsCell(problem[0], keys)}}
			if i == 0 {
				row.Cells[1], row.Rule = transportMap(sampler[0].Sampler), len(l.table.Rows) > 0
			}
			for _, q := range l.Quantities {
				row.Cells = append(row.Cells, l.cell(problem, q))
			}
			l.table.Rows = append(l.table.Rows, row)
		}
	}
	if slices.ContainsFunc(points, func(p *result.Point) bool { return p.Sampler == "implicit" }) {
		l.Notes = append(slices.Clone(l.Notes), "ℓ is the negative log posterior, and L times its transpose is the inverse Hessian of ℓ at the MAP point.")
	}
}

func transportMap(sampler string) table.Cell {
	system := func(first, second, plain string) table.Cell {
		return table.Math(`\begin{array}{@{}l@{}}`+first+`\\`+second+`\end{array}`, plain)
	}
	switch sampler {
	case "rto", "rto-dense":
		return system(`Q^\top H(v) = \xi,`, `QR = \nabla H(v_\mathrm{ref})`, "QᵀH(v) = ξ, where QR = ∇H(v_ref)")
	case "implicit":
		return system(`L^{-1}(v - v_\mathrm{ref}) = t\,\xi,\ t > 0,`, `\ell(v) - \ell(v_\mathrm{ref}) = \tfrac12\|\xi\|^2`,
			"L⁻¹(v − v_ref) = tξ with t > 0, and ℓ(v) − ℓ(v_ref) = ½‖ξ‖²")
	case "rml":
		return system(`v + \nabla G(v)^\top (G(v) - d)/\rho = \xi_v,`, `(d - (1 - \rho)\,G(v))/\rho = \xi_d`,
			"v + ∇G(v)ᵀ(G(v) − d)/ρ = ξ_v, and (d − (1 − ρ)G(v))/ρ = ξ_d")
	case "pcn":
		return table.Math(`v' = \sqrt{1 - \beta^2}\,v + \beta\xi`, "v′ = √(1 − β²)v + βξ")
	}
	return table.Cell{}
}
