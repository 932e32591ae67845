package chart

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func TestClipLine(t *testing.T) {
	got := rect{max: point{4, 4}}.clipLine([]point{{-2, 1}, {2, 1}, {2, 5}, {3, 5}, {3, 3}, {math.NaN(), 0}, {1, 1}, {1, 2}})
	if want := [][]point{{{0, 1}, {2, 1}, {2, 4}}, {{3, 4}, {3, 3}}, {{1, 1}, {1, 2}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSimplifyKeepsASpike(t *testing.T) {
	line := make([]point, 10241)
	for i := range line {
		line[i].x = float64(i) / 50
	}
	line[5003].y = 40
	if got := simplify(line); len(got) > 20 || !slices.Contains(got, line[5003]) || got[0] != line[0] || got[len(got)-1] != line[10240] {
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
			if !(math.Abs(p.norm()-1) < 0.002) { // h²/8 is 0.001
				t.Errorf("%v is off the unit circle", p)
			}
		}
	}
	// The branches of xy = ±0.1 must not be joined across the saddle.
	saddle := Grid{X0: -1, X1: 1, Y0: -1, Y1: 1, NX: 2, NY: 2, OnNodes: true, Values: []float64{1, -1, -1, 1}}
	for _, level := range []float64{-0.1, 0.1} {
		curves := saddle.levelCurves(level)
		if len(curves) != 2 || slices.ContainsFunc(curves, func(c []point) bool { return c[0].x*c[1].x < 0 }) {
			t.Errorf("at %g the curves are %v", level, curves)
		}
	}
}
