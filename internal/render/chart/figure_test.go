package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestSamplesAreSmallAndRepeatConcurrently(t *testing.T) {
	for _, s := range samples() {
		for format, render := range map[string]func() ([]byte, error){"PDF": s.figure.PDF, "PNG": s.figure.PNG} {
			var files [2][]byte
			var group sync.WaitGroup
			for i := range files {
				group.Go(func() { files[i] = must(render()) })
			}
			group.Wait()
			if !bytes.Equal(files[0], files[1]) {
				t.Errorf("%s: two %ss differ", s.name, format)
			}
			if n := len(files[0]); n < 5_000 || n > 300_000 {
				t.Errorf("%s: the %s has %d bytes", s.name, format, n)
			}
		}
	}
}

// extremes is a canvas that notes how far the drawing reaches, and what it says.
type extremes struct {
	x, y  interval
	bad   bool // a coordinate was not finite
	words []string
}

func (e *extremes) note(points ...point) {
	for _, p := range points {
		e.bad = e.bad || !p.finite()
		e.x.add(p.x)
		e.y.add(p.y)
	}
}

func (e *extremes) stroke(_ pen, lines ...[]point)                  { e.note(slices.Concat(lines...)...) }
func (e *extremes) fill(_ color.NRGBA, polygon []point)             { e.note(polygon...) }
func (e *extremes) stamp(_ color.NRGBA, _ symbol, at []point)       { e.note(at...) }
func (e *extremes) raster(r rect, f func(int, int) *image.Paletted) { e.note(r.min, r.max); f(5, 4) }

func (e *extremes) text(_ color.NRGBA, t text, origin point, turned bool) {
	e.note(origin, onPage(t.size, origin, turned))
	e.words = append(e.words, spelling(t))
}

func spelling(t text) string {
	var b strings.Builder
	for _, g := range t.glyphs {
		b.WriteRune(g.rune)
	}
	return b.String()
}

func TestNothingIsCutOff(t *testing.T) {
	long := strings.Repeat("a long name ", 30)
	wordy := Panel{Title: long, X: Axis{Label: strings.Repeat("x", 300), Categories: slices.Repeat([]string{long}, 40)},
		Y: Axis{Label: long}, Layers: []Layer{Line{Label: long, X: []float64{0, 39}, Y: []float64{1, 2}}}}
	for _, s := range append(samples(), sample{"wordy", Figure{Panels: []Panel{wordy, wordy}}}) {
		sheet, e := must(s.figure.layOut()), new(extremes)
		sheet.draw(e)
		if page := (rect{max: sheet.size}).grow(pixel); !page.contains(point{e.x.lo, e.y.lo}) || !page.contains(point{e.x.hi, e.y.hi}) {
			t.Errorf("%s spans %v by %v on a page of %v", s.name, e.x, e.y, sheet.size)
		}
	}
}

// awkwardFigure draws every kind of layer from numbers that have broken plotting code.
func awkwardFigure(rng *rand.Rand) Figure {
	pool := []float64{0, 1, -1, 1 + 1e-15, 1 + 1e-12, 3, 1e-7, 1e20, 1e-300, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1)}
	rng.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
	pool = pool[:1+rng.IntN(5)]
	one, coin := func() float64 { return pool[rng.IntN(len(pool))] }, func() bool { return rng.IntN(2) == 0 }
	some := func(n int) []float64 { return tabulate(n, 0, 1, func(float64) float64 { return one() }) }
	axis := func() Axis {
		if coin() {
			return Axis{Log: coin()}
		}
		return Axis{Log: coin(), Min: one(), Max: one()}
	}
	n := rng.IntN(4)
	grid := Grid{one(), one(), one(), one(), n, n, some(n * n), coin()}
	layers := []Layer{
		Line{Label: "line", X: some(n), Y: some(n), Dash: Dashed}, Band{X: some(n), Low: some(n), High: some(n)},
		Points{X: some(n), Y: some(n), Faint: coin()}, ErrorBars{X: some(n), Low: some(n), High: some(n)},
		Histogram{Edges: some(n + 1), Heights: some(n)}, Segments{X0: some(n), Y0: some(n), X1: some(n), Y1: some(n)},
		Rule{Label: "rule", X: one(), Y: one(), Vertical: coin()}, Contour{Grid: grid, Levels: some(n)},
		Field{Grid: grid, Diverging: coin(), Log: coin(), Min: one(), Max: one()},
		Box{X: one(), Y: one(), Text: "box"}, Arrow{X0: one(), Y0: one(), X1: one(), Y1: one()}, Text{X: one(), Y: one(), Text: "text"},
	}
	layers = slices.DeleteFunc(layers, func(Layer) bool { return rng.IntN(3) > 0 })
	return Figure{Width: 2, Panels: []Panel{{X: axis(), Y: axis(), EqualAspect: coin(), Layers: layers}}}
}

func TestAwkwardNumbersStayOnThePage(t *testing.T) {
	for seed := range uint64(400) {
		f := awkwardFigure(rand.New(rand.NewPCG(seed, 0)))
		sheet, e := must(f.layOut()), new(extremes)
		sheet.draw(e)
		if near := (rect{max: sheet.size}).grow(30); e.bad || !near.contains(point{e.x.lo, e.y.lo}) || !near.contains(point{e.x.hi, e.y.hi}) {
			t.Fatalf("seed %d spans %v by %v (not finite: %t): %+v", seed, e.x, e.y, e.bad, f)
		}
		if seed%10 == 0 {
			must(f.PDF())
			must(png.Decode(bytes.NewReader(must(f.PNG()))))
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	with := func(l Layer) Figure { return Figure{Panels: []Panel{{Layers: []Layer{l}}}} }
	for want, f := range map[string]Figure{
		"no panels":                     {},
		"not NaN":                       {Panels: make([]Panel, 1), Width: math.NaN()},
		"draw fewer":                    {Panels: make([]Panel, 100), Columns: 1},
		"layer 1 is nil":                with(nil),
		"(chart.Line): its coordinates": with(Line{X: []float64{1}}),
		"1 heights need 2 edges":        with(Histogram{Heights: []float64{1}}),
		"a grid of 2×2 has 0 values":    with(Field{Grid: Grid{NX: 2, NY: 2}}),
		"a grid of -1×-1 has 1 values":  with(Contour{Grid: Grid{NX: -1, NY: -1, Values: []float64{1}}}),
	} {
		if _, err := f.PNG(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPanelsAreLetteredAlignedAndCentred(t *testing.T) {
	panel := func(top float64) Panel {
		return Panel{Title: "T", Layers: []Layer{Line{X: []float64{0, 1}, Y: []float64{0, top}}}}
	}
	s, e := must(Figure{Columns: 2, Panels: []Panel{panel(1), {Blank: true}, panel(-50000), panel(1), panel(1)}}.layOut()), new(extremes)
	s.draw(e)
	titles := slices.DeleteFunc(e.words, func(w string) bool { return !strings.HasSuffix(w, "T") })
	if got := fmt.Sprint(titles); got != "[(a) T (b) T (c) T (d) T]" {
		t.Errorf("titles are %s", got)
	}
	a, b, c, d := s.views[0], s.views[2], s.views[3], s.views[4]
	if a.origin.x != b.origin.x || b.origin.y != c.origin.y || a.size != c.size {
		t.Errorf("areas at %v, %v, %v of sizes %v, %v are not aligned", a.origin, b.origin, c.origin, a.size, c.size)
	}
	if off := d.origin.x - (b.origin.x+c.origin.x)/2; !(math.Abs(off) < 12) {
		t.Errorf("the last panel is %g points off centre", off)
	}
}

func TestLegendKeepsOffTheData(t *testing.T) {
	var inside, below int
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 1))
		random := func() []float64 {
			return tabulate(int(2+seed*seed/4), 0, 1, func(float64) float64 { return rng.Float64() })
		}
		dots := Points{Label: "some draws", X: random(), Y: random()}
		v := must(Figure{Panels: []Panel{{Y: Axis{Max: float64(seed % 2)}, Layers: []Layer{dots}}}}.layOut()).views[0]
		if v.legendBelow {
			below++
			continue
		}
		inside++
		box := rectAt(v.legendAt.sub(point{y: v.legend.size.y}), v.legend.size).grow(legendPadding + Circle.symbol().radius)
		if slices.ContainsFunc(v.frame(nil, point{}).places(dots.X, dots.Y), box.contains) {
			t.Errorf("seed %d: the legend covers a point", seed)
		}
	}
	if inside < 15 || below == 0 {
		t.Errorf("%d legends inside and %d below; want all 15 on automatic axes inside, and some others below", inside, below)
	}
}

func TestFieldHasItsValuesInPlace(t *testing.T) {
	field := Field{Grid: Grid{X1: 3, Y1: 1, NX: 2, NY: 2, Values: []float64{0, 1, math.NaN(), 0.5}}}
	f := Figure{Panels: []Panel{{EqualAspect: true, Layers: []Layer{field}}}}
	s, picture := must(f.layOut()), must(png.Decode(bytes.NewReader(must(f.PNG()))))
	v := s.views[0]
	if ratio := v.size.x / v.size.y; !(math.Abs(ratio-3) < 0.02) {
		t.Errorf("a 3:1 domain is drawn %g:1", ratio)
	}
	// The two ends of viridis, and the grey of a missing value.
	for at, want := range map[point]color.NRGBA{{0.5, 0.25}: rgb(0x440154), {0.5, 0.75}: rgb(0xfde725), {2.5, 0.25}: rgb(0xa0a0a0)} {
		p := v.frame(nil, v.origin).place(at.x, at.y)
		if got := picture.At(int(p.x/pixel), int((s.size.y-p.y)/pixel)); difference(got, want) > 4 {
			t.Errorf("at %v the colour is %v, want %v", at, got, want)
		}
	}
}

// difference returns the largest difference of a channel, out of 255.
func difference(a, b color.Color) float64 {
	ar, ag, ab, _ := a.RGBA()
	br, bg, bb, _ := b.RGBA()
	apart := func(x, y uint32) float64 { return math.Abs(float64(x)-float64(y)) / 257 }
	return max(apart(ar, br), apart(ag, bg), apart(ab, bb))
}

func BenchmarkFigure(b *testing.B) {
	for _, s := range samples() {
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				must(s.figure.PDF())
				must(s.figure.PNG())
			}
		})
	}
}
