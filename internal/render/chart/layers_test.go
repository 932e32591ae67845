package chart

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The two ends of viridis, and the grey of a missing value.
var lowest, highest, grey = rgb(0x440154), rgb(0xfde725), rgb(0xa0a0a0)

func checkColors(t *testing.T, p Panel, want map[[2]float64]color.NRGBA) {
	t.Helper()
	at := colorsOf(Figure{Width: 3, Panels: []Panel{p}})
	for place, paint := range want {
		if got := at(place[0], place[1]); difference(got, paint) > 4 {
			t.Errorf("at %v the colour is %v, want %v", place, got, paint)
		}
	}
}

func TestFieldHasItsValuesInPlace(t *testing.T) {
	p := Panel{EqualAspect: true, Layers: []Layer{Field{Grid: Grid{X1: 3, Y1: 1, NX: 2, NY: 2, Values: []float64{0, 1, math.NaN(), 0.5}}}}}
	checkColors(t, p, map[[2]float64]color.NRGBA{{0.5, 0.25}: lowest, {0.5, 0.75}: highest, {2.5, 0.25}: grey})
	s, _ := drawn(Figure{Panels: []Panel{p}})
	if size := s.rows[0][0].size; !(math.Abs(float64(size.X/size.Y)-3) < 0.02) {
		t.Errorf("a 3:1 domain is drawn as %v", size)
	}
}

func TestHeatMap(t *testing.T) {
	h := HeatMap{X: []float64{1e-3, 40}, Values: [][]float64{{0.12345, 1234.6}, {math.NaN(), 7}}}
	p := Panel{Y: Axis{Categories: []string{"first", "second"}}, Layers: []Layer{h}}
	checkColors(t, p, map[[2]float64]color.NRGBA{{0.3, 0.3}: lowest, {0.3, 1.3}: highest, {1.3, 0.3}: grey})
	_, e := drawn(Figure{Panels: []Panel{p}})
	for _, want := range []string{"0.123", "1235", "–", "7", "−3", "40", "second"} {
		if !slices.Contains(e.words, want) {
			t.Errorf("%q is not among %q", want, e.words)
		}
	}
	p.Layers = []Layer{HeatMap{Values: slices.Repeat(h.Values, 30)}}
	if _, e := drawn(Figure{Panels: []Panel{p}}); slices.Contains(e.words, "7") {
		t.Error("values are printed in cells that are too narrow")
	}
}

func TestMeshFillsItsDomainAndNoMore(t *testing.T) {
	m := annulus(rand.New(rand.NewPCG(5, 6)), 3000)
	m.Diverging = false
	for i, y := range m.Y {
		m.Values[i] = math.Copysign(1, y)
	}
	want := map[[2]float64]color.NRGBA{{0, 0}: paper, {0.2, 0.1}: paper, {0.85, 0.85}: paper, {-0.85, 0.85}: paper}
	for _, angle := range tabulate(20, 0.3, math.Pi-0.3, identity) {
		for _, radius := range []float64{0.45, 0.6, 0.75, 0.9} {
			x, y := radius*math.Cos(angle), radius*math.Sin(angle)
			want[[2]float64{x, y}], want[[2]float64{x, -y}] = highest, lowest
		}
	}
	checkColors(t, Panel{EqualAspect: true, Layers: []Layer{m}}, want)
}

func TestHistogramOutlineIsHollow(t *testing.T) {
	h := Histogram{Color: Black, Edges: []float64{0, 1, 2}, Heights: []float64{1, 2}}
	checkColors(t, Panel{Layers: []Layer{h}}, map[[2]float64]color.NRGBA{{0.5, 0.5}: rgb(0xa6a6a6)}) // 35% black
	h.Outline = true
	checkColors(t, Panel{Layers: []Layer{h}}, map[[2]float64]color.NRGBA{{1.5, 1.5}: paper, {0.5, 1}: rgb(0), {1, 1.5}: rgb(0)})
}

func TestLineBreaksAtAMissingValue(t *testing.T) {
	l := Line{Color: Black, X: []float64{0, 1, 2, 3, 4}, Y: []float64{1, 1, math.NaN(), 1, 1}}
	checkColors(t, Panel{Layers: []Layer{l}}, map[[2]float64]color.NRGBA{{0.5, 1}: rgb(0), {2, 1}: paper, {3.5, 1}: rgb(0)})
}
