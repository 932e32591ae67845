package chart

import (
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Box is text in a rounded frame, centred on (X, Y). A panel with both axes
// hidden that holds a Box is a diagram, and has no frame of its own.
type Box struct {
	Color Color
	X, Y  float64
	Text  string
}

const boxTextSize = labelSize + 1

func (b Box) size() vg.Point { return measure(b.Text, boxTextSize).Add(vg.Point{X: 20, Y: 14}) }

// bounds gives all boxes of a panel the size of the largest.
func (b Box) bounds(f frame) vg.Rectangle {
	var size vg.Point
	for _, other := range f.view.boxes {
		size = vg.Point{X: max(size.X, other.size().X), Y: max(size.Y, other.size().Y)}
	}
	return vg.Rectangle{Max: size}.Add(f.onPage(f.place(b.X, b.Y)).Sub(size.Scale(0.5)))
}

func (Box) validate() error   { return nil }
func (Box) key() legendKey    { return legendKey{} }
func (b Box) prepare(v *view) { v.boxes = append(v.boxes, b) }

func (b Box) extend(x, y *extent) {
	x.clearBy(b.size().X/2, b.X)
	y.clearBy(b.size().Y/2, b.Y)
}

// clearBy adds values that need so much room on each side, for text.
func (e *extent) clearBy(room vg.Length, values ...float64) {
	e.clear(values...)
	e.room = max(e.room, room.Points()+2)
}

func (b Box) draw(f frame) {
	centre := f.onPage(f.place(b.X, b.Y))
	if !f.Contains(centre) {
		return
	}
	const radius, steps = 4.0, 6
	var edge []vg.Point
	r := grown(b.bounds(f), -radius)
	for i, corner := range []vg.Point{r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min, {X: r.Max.X, Y: r.Min.Y}} {
		for step := range steps + 1 {
			sin, cos := math.Sincos(math.Pi / 2 * (float64(i) + float64(step)/steps))
			edge = append(edge, corner.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius)))
		}
	}
	paint := b.Color.or(Blue)
	f.FillPolygon(paper, edge)
	f.FillPolygon(translucent(paint, 0.1), edge)
	f.StrokeLines(pen(paint, 0.9, Solid), append(edge, edge[0]))
	f.FillText(lettering(boxTextSize, unlimited), centre, b.Text)
}

// Arrow points from (X0, Y0) to (X1, Y1). An end that lies in a [Box] stops at
// its edge, so arrows may be given from centre to centre. The Label is written
// beside the shaft, on the side away from the middle of the panel.
type Arrow struct {
	Label          string
	Color          Color
	X0, Y0, X1, Y1 float64
	Both           bool // a head at each end
}

const arrowLabelGap = 5.0

func (Arrow) validate() error { return nil }
func (Arrow) key() legendKey  { return legendKey{} }

func (a Arrow) extend(x, y *extent) {
	var room vg.Point
	switch size := measure(a.Label, labelSize); {
	case a.X0 == a.X1:
		room.X = size.X + arrowLabelGap
	case a.Y0 == a.Y1:
		room.Y = size.Y + arrowLabelGap
	}
	x.clearBy(room.X, a.X0, a.X1)
	y.clearBy(room.Y, a.Y0, a.Y1)
}

func (a Arrow) draw(f frame) {
	p, q := f.place(a.X0, a.Y0), f.place(a.X1, a.Y1)
	if !placed(p) || !placed(q) {
		return
	}
	from, to := f.onPage(p), f.onPage(q)
	start, end := crossing(grown(f.Rectangle, 1e-6), from, to)
	for _, b := range f.view.boxes {
		switch enter, leave := crossing(grown(b.bounds(f), 3), from, to); {
		case enter == 0:
			start = max(start, leave)
		case leave == 1:
			end = min(end, enter)
		}
	}
	from, to = toward(from, to, start), toward(from, to, end)
	length := norm(to.Sub(from))
	if !(start < end && length >= 0.1) {
		return
	}
	along := to.Sub(from).Scale(1 / length)
	across, middle, paint := perpendicular(along), toward(from, to, 0.5), a.Color.or(Black)
	head := func(tip, back vg.Point) vg.Point {
		base, notch := tip.Add(back.Scale(6.5)), tip.Add(back.Scale(5))
		f.FillPolygon(paint, []vg.Point{tip, base.Add(across.Scale(2.4)), notch, base.Sub(across.Scale(2.4))})
		return tip.Add(back.Scale(4))
	}
	to = head(to, along.Scale(-1))
	if a.Both {
		from = head(from, along)
	}
	f.StrokeLines(pen(paint, 0.9, Solid), []vg.Point{from, to})

	// The nudge puts the label of an arrow through the very middle above it.
	if middle.Sub(f.Center()).Add(vg.Point{X: 0.5, Y: 1}).Dot(across) < 0 {
		across = across.Scale(-1)
	}
	style := colored(lettering(labelSize, unlimited), paint)
	style.XAlign, style.YAlign = text.XAlignment(clamp(2*across.X-0.5, -1, 0)), text.YAlignment(clamp(2*across.Y-0.5, -1, 0))
	f.FillText(style, middle.Add(across.Scale(arrowLabelGap)), a.Label)
}
