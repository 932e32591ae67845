package chart

import (
	"gonum.org/v1/plot/plotter"
)

// Contour draws the curves along which a grid takes each of the Levels, by
// default five that divide its range evenly.
type Contour struct {
	Label  string
	Color  Color
	Grid   Grid
	Levels []float64
	Dash   Dash
}

func (c Contour) validate() error     { return c.Grid.validate() }
func (c Contour) extend(x, y *extent) { c.Grid.extend(x, y) }

func (c Contour) key() legendKey {
	return legendKey{label: c.Label, paint: c.Color.or(Blue), width: 0.9, dash: c.Dash}
}

func (c Contour) draw(f frame) {
	levels := c.Levels
	if len(levels) == 0 {
		var values extent
		values.flush(c.Grid.Values...)
		span := values.all
		for i := range 5 {
			levels = append(levels, span.lo+(span.hi-span.lo)*float64(i+1)/6)
		}
	}
	for _, level := range levels {
		for _, curve := range c.Grid.levelCurves(level) {
			for i, p := range curve {
				curve[i] = f.place(p.X, p.Y)
			}
			f.line(c.key().pen(), curve)
		}
	}
}

// gridEdge joins two neighbouring values of a grid, by their indices, low first.
type gridEdge [2]int

// levelCurves traces the curves at one level, in data coordinates, by marching
// squares. Each piece runs with the higher values on its left, so pieces join
// head to tail and dashes run on along a whole curve.
func (g Grid) levelCurves(level float64) []plotter.XYs {
	var starts []gridEdge
	next, entered := map[gridEdge]gridEdge{}, map[gridEdge]bool{}
	for i := range g.NX - 1 {
		for j := range g.NY - 1 {
			k := i*g.NY + j
			for _, piece := range g.cellPieces([4]int{k, k + g.NY, k + g.NY + 1, k + 1}, level) {
				starts = append(starts, piece[0])
				next[piece[0]], entered[piece[1]] = piece[1], true
			}
		}
	}

	var curves []plotter.XYs
	for _, closed := range []bool{false, true} { // open curves first, from their loose ends
		for _, edge := range starts {
			if _, unused := next[edge]; !unused || entered[edge] != closed {
				continue
			}
			var curve plotter.XYs
			for more := true; more; {
				curve = append(curve, g.crossing(edge, level))
				from := edge
				edge, more = next[from]
				delete(next, from)
			}
			curves = append(curves, curve)
		}
	}
	return curves
}

// cellPieces returns the edges by which curves enter and leave the square with
// these corners, listed anticlockwise.
func (g Grid) cellPieces(corners [4]int, level float64) (pieces [][2]gridEdge) {
	var high [4]bool
	mean := 0.0
	for c, k := range corners {
		high[c] = g.Values[k] > level
		mean += g.Values[k] / 4
	}
	if !finite(mean) {
		return nil
	}
	edge := func(c int) gridEdge {
		a, b := corners[c], corners[(c+1)%4]
		return gridEdge{min(a, b), max(a, b)}
	}
	// At a saddle the mean says whether the high corners are joined.
	turn := 3
	if mean > level {
		turn = 1
	}
	for c := range corners {
		if high[c] && !high[(c+1)%4] {
			exit := (c + turn) % 4
			for high[exit] || !high[(exit+1)%4] {
				exit = (exit + turn) % 4
			}
			pieces = append(pieces, [2]gridEdge{edge(c), edge(exit)})
		}
	}
	return pieces
}

// crossing returns where the level is met along an edge.
func (g Grid) crossing(e gridEdge, level float64) plotter.XY {
	t := (level - g.Values[e[0]]) / (g.Values[e[1]] - g.Values[e[0]])
	between := func(a, b int) float64 { return float64(a) + t*float64(b-a) }
	x, y := g.position(between(e[0]/g.NY, e[1]/g.NY), between(e[0]%g.NY, e[1]%g.NY))
	return plotter.XY{X: x, Y: y}
}
