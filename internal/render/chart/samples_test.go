package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// tabulate returns n evenly spaced points of [lo, hi] passed through f.
func tabulate(n int, lo, hi float64, f func(float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(lo + (hi-lo)*float64(i)/float64(n-1))
	}
	return values
}

func identity(x float64) float64 { return x }

func sampleGrid(g Grid, f func(x, y float64) float64) Grid {
	for i := range g.NX {
		for j := range g.NY {
			g.Values = append(g.Values, f(g.position(float64(i), float64(j))))
		}
	}
	return g
}

type sample struct {
	name   string
	figure Figure
}

// samples returns a figure of each usual kind, at full size, from made-up data.
func samples() []sample {
	rng := rand.New(rand.NewPCG(1, 2))
	return []sample{
		{"bands", bandFigure(rng)}, {"costs", costFigure()}, {"fields", fieldFigure(rng)},
		{"contours", contourFigure(rng)}, {"diagram", diagramFigure()}, {"pairs", pairFigure(rng)},
		{"diagnostics", diagnosticFigure(rng)}, {"meshes", meshFigure(rng)}, {"tables", tableFigure()}, {"ranks", rankFigure(rng)},
	}
}

func bandFigure(rng *rand.Rand) Figure {
	f := Figure{SharedLegend: true}
	for _, n := range []int{161, 641, 2561, 10241} {
		curve := func(shift, wiggle, noise float64) []float64 {
			return tabulate(n, 0, 1, func(x float64) float64 {
				return 1.5 * math.Exp(0.5*math.Sin(2*math.Pi*x)+wiggle*math.Cos(10*math.Pi*x)+shift+noise*rng.NormFloat64())
			})
		}
		x := tabulate(n, 0, 1, identity)
		f.Panels = append(f.Panels, Panel{Title: "n = " + Number(float64(n)), X: Axis{Label: "x"}, Y: Axis{Label: "κ(x)"}, Layers: []Layer{
			Band{Label: "90% credibility interval", X: x, Low: curve(-0.2, 0, 0.002), High: curve(0.2, 0, 0.002)},
			Line{Label: "truth", Color: Red, X: x, Y: curve(0, 0.1, 0)},
			Line{Label: "MAP estimate", Color: Orange, Dash: Dashed, X: x, Y: curve(0, 0, 0)},
		}})
	}
	return f
}

func costFigure() Figure {
	p := Panel{X: Axis{Label: "Parameter dimension n", Log: true}, Y: Axis{Label: "CPU time (s)", Log: true}}
	for i, name := range []string{"forward solve", "one draw", "independent draw", "one draw, dense Q"} {
		p.Layers = append(p.Layers, Line{
			Label: name, Color: Series(i), Marker: Circle + Marker(i),
			X: tabulate(9, 0, 8, func(k float64) float64 { return 40*math.Exp2(k) + 1 }),
			Y: tabulate(9, 0, 8, func(k float64) float64 { return 1e-7 * math.Pow(5, float64(i)) * (1 + math.Exp2(k*float64(1+i/3))) }),
		})
	}
	return Figure{Panels: []Panel{p}}
}

func fieldFigure(rng *rand.Rand) Figure {
	cells, nodes := Grid{X1: 3, Y1: 1, NX: 120, NY: 40}, Grid{X1: 3, Y1: 1, NX: 121, NY: 41, OnNodes: true}
	panel := func(title string, layers ...Layer) Panel {
		return Panel{Title: title, X: Axis{Label: "x_{1}"}, Y: Axis{Label: "x_{2}"}, EqualAspect: true, Layers: layers}
	}
	potential := func(size float64) Field {
		return Field{Diverging: true, BarLabel: "p", Grid: sampleGrid(nodes, func(x, y float64) float64 { return size * math.Cos(2*x) * math.Sin(math.Pi*y) })}
	}
	spectrum := Panel{Title: "Singular values", X: Axis{Label: "Index"}, Y: Axis{Label: "λ_{i}", Log: true}, Layers: []Layer{
		Line{X: tabulate(260, 1, 260, identity), Y: tabulate(260, 0, 259, func(i float64) float64 { return 300*math.Exp(-0.3*i) + 1e-15/(1+i) })},
	}}
	for i, threshold := range []float64{1, 1e-2, 1e-4} {
		spectrum.Layers = append(spectrum.Layers, Rule{Label: "τ = " + Number(threshold), Y: threshold, Color: Series(i + 1), Dash: Dashed})
	}
	return Figure{Panels: []Panel{
		panel("True conductivity",
			Field{Log: true, BarLabel: "κ", Grid: sampleGrid(cells, func(x, y float64) float64 {
				return math.Exp(2.5*math.Sin(2*x)*math.Cos(3*y) + 0.15*rng.NormFloat64())
			})},
			Points{Color: Black, X: []float64{0.25, 0.75, 1.5, 2.25, 2.75}, Y: []float64{0.25, 0.75, 0.5, 0.25, 0.75}}),
		panel("Potential at t = 0.03", potential(3e-7)), panel("Potential at t = 2", potential(0.4)), spectrum,
	}}
}

func contourFigure(rng *rand.Rand) Figure {
	f := Figure{Columns: 3, SharedLegend: true}
	density := func(label string, c Color, d Dash, bend, narrow float64) Contour {
		return Contour{Label: label, Color: c, Dash: d, Levels: []float64{0.05, 0.3, 0.7},
			Grid: sampleGrid(Grid{X0: -3, X1: 3, Y0: -3, Y1: 3, NX: 121, NY: 121, OnNodes: true}, func(x, y float64) float64 {
				across := narrow * (y - bend*x*x)
				return math.Exp(-(x*x + across*across) / 2)
			})}
	}
	for k := range 6 {
		narrow := 3 - float64(k%3)
		p := Panel{Title: fmt.Sprint("Rank ", 2-k%3), X: Axis{Label: "v_{1}"}, Y: Axis{Label: "v_{2}"}, EqualAspect: true}
		var top Layer = density("proposal", Green, Solid, 0.2, narrow)
		if k >= 3 {
			draws := Points{Label: "draws", Color: Green, Marker: Dot, Faint: true}
			for range 500 {
				x := clamp(rng.NormFloat64(), -2.9, 2.9)
				draws.X, draws.Y = append(draws.X, x), append(draws.Y, clamp(0.2*x*x+rng.NormFloat64()/narrow, -2.9, 2.9))
			}
			top = draws
		}
		p.Layers = []Layer{density("prior", Gray, Dashed, 0, 1), density("posterior", Red, Solid, 0.3, 3), top}
		f.Panels = append(f.Panels, p)
	}
	return f
}

func diagramFigure() Figure {
	return Figure{Panels: []Panel{{X: Axis{Hidden: true}, Y: Axis{Hidden: true}, Layers: []Layer{
		Box{X: 0, Y: 1, Text: "ξ\nwhite noise"}, Box{X: 1, Y: 1, Text: "v\nwhitened proposal", Color: Green},
		Box{X: 0, Y: 0, Text: "ζ\nprior"}, Box{X: 1, Y: 0, Text: "u\nproposal", Color: Green},
		Arrow{X0: 0, Y0: 1, X1: 1, Y1: 1, Label: "Q^{T}H(v) = ξ\u0304"},
		Arrow{X0: 0, Y0: 0, X1: 1, Y1: 0, Label: "κ σ η τ λ Φ Ψ Λ ∇G ‖v‖ − ≈ → ∈ ∝"},
		Arrow{X0: 0, Y0: 1, X1: 0, Y1: 0, Both: true, Label: "ζ = Γ_{pr}^{1/2}ξ + m_{pr}"},
		Arrow{X0: 1, Y0: 1, X1: 1, Y1: 0, Both: true, Label: "v = Γ_{pr}^{-1/2}(u − m_{pr})"},
	}}}}
}

func pairFigure(rng *rand.Rand) Figure {
	centres, spreads := []float64{238.94, 5.5e-4, 0, -12, 1.5, 3e6}, []float64{2.7, 7e-6, 1, 3, 1e-4, 4e5}
	draws := make([][]float64, len(centres))
	for range 5000 {
		common := rng.NormFloat64()
		for i := range draws {
			draws[i] = append(draws[i], centres[i]+spreads[i]*(0.6*rng.NormFloat64()+0.8*math.Cos(float64(i))*common))
		}
	}
	f := Figure{Columns: 6, Unlettered: true}
	for k := range 36 {
		row, column := k/6, k%6
		axis := func(i int, hidden bool) Axis {
			return Axis{Label: fmt.Sprintf("b_{%d}", i+1), Hidden: hidden, Min: centres[i] - 4*spreads[i], Max: centres[i] + 4*spreads[i]}
		}
		p := Panel{Blank: column > row, X: axis(column, row < 5), Y: axis(row, column > 0),
			Layers: []Layer{Points{X: draws[column], Y: draws[row], Marker: Dot, Faint: true}}}
		if row == column {
			p.Y = Axis{Hidden: true}
			p.Layers = []Layer{Histogram{Edges: tabulate(21, p.X.Min, p.X.Max, identity), Heights: tabulate(20, -4, 4, func(z float64) float64 { return math.Exp(-z * z / 2) })}}
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

func diagnosticFigure(rng *rand.Rand) Figure {
	steps, three := tabulate(5000, 1, 5000, identity), []float64{0, 1, 2}
	return Figure{Columns: 2, Panels: []Panel{
		{Title: "Trace", X: Axis{Label: "Step"}, Y: Axis{Label: "κ(0.5)"}, Layers: []Layer{
			Line{Label: "chain 1", Thin: true, X: steps, Y: tabulate(5000, 0, 1, func(float64) float64 { return 1.5 + 1e-7*rng.NormFloat64() })},
			Rule{Label: "mean", Y: 1.5, Color: Red}}},
		{Title: "Samplers", X: Axis{Categories: []string{"RTO", "implicit sampling", "RML"}}, Y: Axis{Label: "ESS", Log: true}, Layers: []Layer{
			ErrorBars{Label: "mean ± s.e.", X: three, Low: []float64{4200, 2500, 1400}, High: []float64{4600, 3500, 2200}},
			Points{Label: "mean ± s.e.", X: three, Y: []float64{4400, 3000, 1800}}}},
		{Title: "Projection", X: Axis{Label: "v", Min: -0.5, Max: 2.5}, Y: Axis{Label: "G(v)", Min: 0, Max: 2}, Layers: []Layer{
			Segments{Label: "residual", X0: three, Y0: []float64{1.8, 0.1, 1.9}, X1: []float64{0.2, 0.8, 2.2}, Y1: []float64{0.3, 1.5, 0.2}},
			Points{Label: "Gaussian draws", Marker: Cross, Color: Green, X: three, Y: []float64{1.8, 0.1, 1.9}},
			Points{Label: "proposals", Marker: Ring, Color: Green, X: []float64{0.2, 0.8, 2.2}, Y: []float64{0.3, 1.5, 0.2}}}},
	}}
}

// annulus has nodes between the radii 0.4 and 1, closer together near the inner.
func annulus(rng *rand.Rand, n int) Mesh {
	m := Mesh{Diverging: true, BarLabel: "log κ"}
	for range n {
		radius, angle := 0.4+0.6*math.Pow(rng.Float64(), 1.5), 2*math.Pi*rng.Float64()
		x, y := radius*math.Cos(angle), radius*math.Sin(angle)
		m.X, m.Y, m.Values = append(m.X, x), append(m.Y, y), append(m.Values, math.Sin(4*x)+y)
	}
	return m
}

func meshFigure(rng *rand.Rand) Figure {
	f := Figure{Width: 5}
	for _, n := range []int{300, 100_000} {
		f.Panels = append(f.Panels, Panel{Title: Number(float64(n)) + " nodes", EqualAspect: true, Layers: []Layer{annulus(rng, n)}})
	}
	return f
}

func tableFigure() Figure {
	few := HeatMap{X: []float64{1e-4, 1e-2, 1, 30}, Log: true, BarLabel: "ESS",
		Values: [][]float64{{4812.3, 950, 3.14159}, {4100, math.NaN(), 27.5}, {3000, 1200, 0.0421}, {12000, 2500, 800}}}
	many := HeatMap{X: tabulate(30, 1, 30, identity), Y: tabulate(20, 10, 200, identity), Diverging: true}
	for i := range many.X {
		many.Values = append(many.Values, tabulate(20, 0, 3, func(y float64) float64 { return math.Sin(float64(i)/5 + y) }))
	}
	return Figure{Panels: []Panel{
		{X: Axis{Label: "Noise σ"}, Y: Axis{Categories: []string{"RTO", "implicit sampling", "pCN"}}, Layers: []Layer{few}},
		{X: Axis{Label: "Rank"}, Y: Axis{Label: "n"}, Layers: []Layer{many}},
	}}
}

func rankFigure(rng *rand.Rand) Figure {
	ranks := Panel{Title: "Ranks", X: Axis{Label: "rank"}}
	for chain := range 4 {
		ranks.Layers = append(ranks.Layers, Histogram{Label: fmt.Sprint("chain ", chain+1), Color: Series(chain), Outline: true,
			Edges: tabulate(21, 0, 4000, identity), Heights: tabulate(20, 0, 1, func(float64) float64 { return 50 + 7*rng.NormFloat64() })})
	}
	x := tabulate(50, 0, 5, identity)
	own := Panel{OwnLegend: true, Layers: []Layer{Line{Label: "decay", X: x, Y: tabulate(50, 0, -5, math.Exp)}}}
	return Figure{SharedLegend: true, Columns: 2, Panels: []Panel{ranks, own, ranks}}
}
