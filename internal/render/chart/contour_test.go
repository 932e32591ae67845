package chart

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

func TestSimplifyKeepsASpike(t *testing.T) {
	line := make(plotter.XYs, 10241)
	for i := range line {
		line[i].X = float64(i) / 10240
	}
	line[5003].Y = 0.4
	if got := simplify(line, vg.Point{X: 200, Y: 100}); len(got) > 20 || !slices.Contains(got, line[5003]) || got[0] != line[0] || got[len(got)-1] != line[10240] {
		t.Errorf("got %v", got)
	}
}

func TestLevelCurves(t *testing.T) {
	for _, onNodes := range []bool{false, true} {
		g := Grid{X0: -2, X1: 3, Y0: -2, Y1: 2, NX: 60, NY: 44, OnNodes: onNodes}
		curves := sampleGrid(g, math.Hypot).levelCurves(1)
		if len(curves) != 1 || curves[0][0] != curves[0][len(curves[0])-1] {
			t.Fatalf("a circle gives %d curves, or is not closed", len(curves))
		}
		for _, p := range curves[0] {
			if !(math.Abs(math.Hypot(p.X, p.Y)-1) < 0.002) { // h²/8 is 0.001
				t.Errorf("%v is off the unit circle", p)
			}
		}
	}
	// The branches of xy = ±0.1 must not be joined across the saddle.
	saddle := Grid{X0: -1, X1: 1, Y0: -1, Y1: 1, NX: 2, NY: 2, OnNodes: true, Values: []float64{1, -1, -1, 1}}
	for _, level := range []float64{-0.1, 0.1} {
		curves := saddle.levelCurves(level)
		if len(curves) != 2 || slices.ContainsFunc(curves, func(c plotter.XYs) bool { return c[0].X*c[1].X < 0 }) {
			t.Errorf("at %g the curves are %v", level, curves)
		}
	}
}
