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

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func TestSamplesAreSmallAndRepeatConcurrently(t *testing.T) {
	for _, s := range samples() {
		for format, render := range map[string]func() ([]byte, error){"PDF": s.figure.PDF, "PNG": s.figure.PNG, "SVG": s.figure.SVG} {
			var files [2][]byte
			var group sync.WaitGroup
			for i := range files {
				group.Go(func() { files[i] = must(render()) })
			}
			group.Wait()
			if !bytes.Equal(files[0], files[1]) {
				t.Errorf("%s: two %ss differ", s.name, format)
			}
			if n := len(files[0]); n < 2_000 || n > 300_000 {
				t.Errorf("%s: the %s has %d bytes", s.name, format, n)
			}
		}
	}
}

// extremes is a canvas that notes how far the drawing reaches, and what it says.
type extremes struct {
	vg.Canvas
	x, y   interval
	bad    bool // a coordinate was not finite
	words  []string
	turned *vg.Point // about which text is turned upright
}

func drawn(f Figure) (*sheet, *extremes) {
	s, e := must(f.layOut()), &extremes{Canvas: vg.MultiCanvas()}
	s.draw(e)
	return s, e
}

func (e *extremes) note(points ...vg.Point) {
	for _, p := range points {
		if e.turned != nil {
			p = e.turned.Add(perpendicular(p))
		}
		e.bad = e.bad || !finite(p.X.Points()) || !finite(p.Y.Points())
		e.x.add(p.X.Points())
		e.y.add(p.Y.Points())
	}
}

func (e *extremes) within(s *sheet, margin float64) bool {
	return !e.bad && min(e.x.lo, e.y.lo) >= -margin && e.x.hi <= s.size.X.Points()+margin && e.y.hi <= s.size.Y.Points()+margin
}

func (e *extremes) Translate(p vg.Point)                    { e.turned = &p }
func (e *extremes) Pop()                                    { e.turned = nil }
func (e *extremes) Stroke(path vg.Path)                     { e.Fill(path) }
func (e *extremes) DrawImage(r vg.Rectangle, _ image.Image) { e.note(r.Min, r.Max) }
func (*extremes) pixels(vg.Rectangle) image.Rectangle       { return image.Rect(0, 0, 5, 4) }
func (*extremes) encode() ([]byte, error)                   { return nil, nil }

func (e *extremes) Fill(path vg.Path) {
	for _, step := range path {
		e.note(step.Pos)
	}
}

func (e *extremes) FillString(face font.Face, at vg.Point, s string) {
	fillOutlines(e, face.Font.Size, at, s)
	e.words = append(e.words, s)
}

// onPage returns where a point of a panel's data lies.
func onPage(v *view, x, y float64) vg.Point {
	f := frame{Canvas: draw.Canvas{Rectangle: vg.Rectangle{Max: v.size}.Add(v.origin)}, view: v}
	return f.onPage(f.place(x, y))
}

// colorsOf returns the colour at each point of the first panel's data, in the PNG.
func colorsOf(f Figure) func(x, y float64) color.Color {
	s, picture := must(f.layOut()), must(png.Decode(bytes.NewReader(must(f.PNG()))))
	return func(x, y float64) color.Color {
		p := onPage(s.rows[0][0], x, y)
		return picture.At(int(p.X/pixel), int((s.size.Y-p.Y)/pixel))
	}
}

func TestNothingIsCutOff(t *testing.T) {
	long := strings.Repeat("a long name ", 30)
	wordy := Panel{Title: long, X: Axis{Label: strings.Repeat("x", 300), Categories: slices.Repeat([]string{long}, 40)},
		Y: Axis{Label: long}, Layers: []Layer{Line{Label: long, X: []float64{0, 39}, Y: []float64{1, 2}}}}
	for _, s := range append(samples(), sample{"wordy", Figure{Panels: []Panel{wordy, wordy}}}) {
		if sheet, e := drawn(s.figure); !e.within(sheet, pixel) {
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
		Histogram{Edges: some(n + 1), Heights: some(n), Outline: coin()}, Segments{X0: some(n), Y0: some(n), X1: some(n), Y1: some(n)},
		Rule{Label: "rule", X: one(), Y: one(), Vertical: coin()}, Contour{Grid: grid, Levels: some(n)},
		Field{Grid: grid, Diverging: coin(), Log: coin(), Min: one(), Max: one()},
		Box{X: one(), Y: one(), Text: "box"}, Arrow{X0: one(), Y0: one(), X1: one(), Y1: one()},
		Mesh{X: some(n), Y: some(n), Values: some(n), Log: coin()}, HeatMap{Values: [][]float64{some(n), some(n)}, Y: some(n)},
	}
	layers = slices.DeleteFunc(layers, func(Layer) bool { return rng.IntN(3) > 0 })
	return Figure{Width: 2, Panels: []Panel{{X: axis(), Y: axis(), EqualAspect: coin(), Layers: layers}}}
}

func TestAwkwardNumbersStayOnThePage(t *testing.T) {
	for seed := range uint64(400) {
		f := awkwardFigure(rand.New(rand.NewPCG(seed, 0)))
		if sheet, e := drawn(f); !e.within(sheet, 30) {
			t.Fatalf("seed %d spans %v by %v (not finite: %t): %+v", seed, e.x, e.y, e.bad, f)
		}
		if seed%10 == 0 {
			must(f.PDF())
			must(f.SVG())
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
		"2 columns and 1 numbers in X":  with(HeatMap{Values: [][]float64{{1}, {2}}, X: []float64{1}}),
		"1 rows and 2 numbers in Y":     with(HeatMap{Values: [][]float64{{1}, {2}}, Y: []float64{1, 2}}),
		"differ in number: 1 and 2":     with(HeatMap{Values: [][]float64{{1}, {2, 3}}}),
		"(chart.Mesh): its coordinates": with(Mesh{Values: []float64{1}}),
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
	s, e := drawn(Figure{Columns: 2, Panels: []Panel{panel(1), {Blank: true}, panel(-50000), panel(1), panel(1)}})
	titles := slices.DeleteFunc(e.words, func(w string) bool { return !strings.HasSuffix(w, "T") })
	if got := fmt.Sprint(titles); got != "[(a) T (b) T (c) T (d) T]" {
		t.Errorf("titles are %s", got)
	}
	a, b, c, d := s.rows[0][0], s.rows[1][0], s.rows[1][1], s.rows[2][0]
	if a.origin.X != b.origin.X || b.origin.Y != c.origin.Y || a.size != c.size {
		t.Errorf("areas at %v, %v, %v of sizes %v, %v are not aligned", a.origin, b.origin, c.origin, a.size, c.size)
	}
	if off := d.origin.X - (b.origin.X+c.origin.X)/2; !(math.Abs(off.Points()) < 12) {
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
		v := must(Figure{Panels: []Panel{{Y: Axis{Max: float64(seed % 2)}, Layers: []Layer{dots}}}}.layOut()).rows[0][0]
		if v.legendBelow {
			below++
			continue
		}
		inside++
		box := draw.Canvas{Rectangle: grown(vg.Rectangle{Max: v.legend.size}.Add(v.origin.Add(v.legendAt)), legendPadding+Circle.style(ink).Radius)}
		for i, x := range dots.X {
			if box.Contains(onPage(v, x, dots.Y[i])) {
				t.Errorf("seed %d: the legend covers a point", seed)
			}
		}
	}
	if inside < 15 || below == 0 {
		t.Errorf("%d legends inside and %d below; want all 15 on automatic axes inside, and some others below", inside, below)
	}
}

func TestLegendKeepsOutOfABand(t *testing.T) {
	band := Band{Label: "all", X: []float64{0, 1}, Low: []float64{0, 0}, High: []float64{1, 1}}
	if s, _ := drawn(Figure{Panels: []Panel{{Y: Axis{Max: 1}, Layers: []Layer{band}}}}); !s.rows[0][0].legendBelow {
		t.Error("the legend lies on a band that fills the panel")
	}
}

func TestOwnLegendBesideTheShared(t *testing.T) {
	s, e := drawn(rankFigure(rand.New(rand.NewPCG(1, 1))))
	labels := slices.DeleteFunc(e.words, func(w string) bool { return w != "decay" && w != "chain 1" })
	if got := fmt.Sprint(labels); got != "[decay chain 1]" || len(s.rows[0][1].entries) != 1 {
		t.Errorf("the legends hold %s", got)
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
		for format, render := range map[string]func() ([]byte, error){"PDF": s.figure.PDF, "PNG": s.figure.PNG} {
			b.Run(s.name+"/"+format, func(b *testing.B) {
				for b.Loop() {
					must(render())
				}
			})
		}
	}
}
