package chart

import (
	"fmt"
	"math"
)

// Grid holds values on a rectangle: one for each of NX×NY equal cells or, if
// OnNodes, for each of NX×NY nodes of which the outermost lie on the edges.
type Grid struct {
	X0, X1, Y0, Y1 float64 // the outer edges
	NX, NY         int
	Values         []float64 // Values[i*NY+j] is at the i-th x and the j-th y
	OnNodes        bool
}

func (g Grid) validate() error {
	if n := len(g.Values); g.NX < 0 || g.NY < 0 || float64(g.NX)*float64(g.NY) != float64(n) {
		return fmt.Errorf("a grid of %d×%d has %d values", g.NX, g.NY, n)
	}
	return nil
}

func (g Grid) extend(x, y *extent) {
	if len(g.Values) > 0 {
		x.flush(g.X0, g.X1)
		y.flush(g.Y0, g.Y1)
		x.fractional = true
	}
}

// position returns the data coordinates of the fractional indices (i, j).
func (g Grid) position(i, j float64) (x, y float64) {
	along := func(index float64, n int, from, to float64) float64 {
		if g.OnNodes {
			return from + (to-from)*index/float64(n-1)
		}
		return from + (to-from)*(index+0.5)/float64(n)
	}
	return along(i, g.NX, g.X0, g.X1), along(j, g.NY, g.Y0, g.Y1)
}

// blend mixes the values at two indices along one direction of a grid.
type blend struct {
	first, second int
	weight        float64 // of the second
}

// blendAt returns the mix at a fraction of the way along n cells or nodes.
func (g Grid) blendAt(fraction float64, n int) blend {
	if math.IsNaN(fraction) {
		return blend{}
	}
	fraction = clamp(fraction, 0, 1)
	if !g.OnNodes {
		i := min(int(fraction*float64(n)), n-1)
		return blend{i, i, 0}
	}
	i, weight := math.Modf(fraction * float64(n-1))
	return blend{int(i), min(int(i)+1, n-1), weight}
}

// at returns the value of a cell, or the bilinear mix of four nodes.
func (g Grid) at(x, y blend) float64 {
	mix := func(a, b, weight float64) float64 {
		if weight == 0 {
			return a
		}
		return a*(1-weight) + b*weight
	}
	column := func(i int) float64 { return mix(g.Values[i*g.NY+y.first], g.Values[i*g.NY+y.second], y.weight) }
	return mix(column(x.first), column(x.second), x.weight)
}
