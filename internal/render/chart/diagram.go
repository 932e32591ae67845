package chart

import "math"

// Box is text in a rounded frame, centred on (X, Y). A panel with both axes
// hidden that holds a Box is a diagram, and has no frame of its own.
type Box struct {
	Color Color
	X, Y  float64
	Text  string
}

func (b Box) content() text { return typeset(b.Text, labelSize+1) }
func (b Box) size() point   { return b.content().size.add(point{20, 14}) }

// bounds gives all boxes of a panel the size of the largest.
func (b Box) bounds(f frame) rect {
	var size point
	for _, other := range f.boxes {
		size = point{max(size.x, other.size().x), max(size.y, other.size().y)}
	}
	return rectAt(f.place(b.X, b.Y).sub(size.times(0.5)), size)
}

func (Box) validate() error { return nil }
func (Box) key() legendKey  { return legendKey{} }

func (b Box) extend(x, y *extent) { extendText(x, y, point{b.X, b.Y}, b.size().times(0.5)) }

// extendText adds a place, in data coordinates, with so many points free to each side.
func extendText(x, y *extent, at, room point) {
	x.clear(at.x)
	y.clear(at.y)
	x.room, y.room = max(x.room, room.x+2), max(y.room, room.y+2)
}

func (b Box) draw(f frame) {
	if !f.shows(f.place(b.X, b.Y)) {
		return
	}
	const radius, steps = 4.0, 6
	var outline []point
	for i, corner := range b.bounds(f).grow(-radius).outline()[:4] {
		for step := range steps + 1 {
			outline = append(outline, corner.add(polar(radius, math.Pi/2*(float64(i+2)+float64(step)/steps))))
		}
	}
	paint := b.Color.or(Blue)
	f.fill(rgb(paper), outline)
	f.fill(translucent(paint, 0.1), outline)
	f.stroke(pen{color: paint, width: 0.9}, append(outline, outline[0]))
	b.content().draw(f, rgb(ink), f.place(b.X, b.Y), point{0.5, 0.5}, false)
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
	var room point
	switch size := typeset(a.Label, labelSize).size; {
	case a.X0 == a.X1:
		room.x = size.x + arrowLabelGap
	case a.Y0 == a.Y1:
		room.y = size.y + arrowLabelGap
	}
	extendText(x, y, point{a.X0, a.Y0}, room)
	extendText(x, y, point{a.X1, a.Y1}, room)
}

func (a Arrow) draw(f frame) {
	from, to := f.place(a.X0, a.Y0), f.place(a.X1, a.Y1)
	if !from.finite() || !to.finite() {
		return
	}
	start, end := f.area.grow(1e-6).crossing(from, to)
	for _, b := range f.boxes {
		r := b.bounds(f).grow(3)
		enter, leave := r.crossing(from, to)
		if r.contains(from) {
			start = max(start, leave)
		} else if r.contains(to) {
			end = min(end, enter)
		}
	}
	from, to = from.toward(to, start), from.toward(to, end)
	length := to.sub(from).norm()
	if start >= end || length < 0.1 {
		return
	}
	along := to.sub(from).times(1 / length)
	across, middle, paint := point{-along.y, along.x}, from.toward(to, 0.5), a.Color.or(Black)
	head := func(tip, back point) point {
		base, notch := tip.add(back.times(6.5)), tip.add(back.times(5))
		f.fill(paint, []point{tip, base.add(across.times(2.4)), notch, base.sub(across.times(2.4))})
		return tip.add(back.times(4))
	}
	to = head(to, along.times(-1))
	if a.Both {
		from = head(from, along)
	}
	f.stroke(pen{color: paint, width: 0.9}, []point{from, to})

	// The nudge puts the label of an arrow through the very middle above it.
	if out := middle.sub(f.area.centre()).add(point{0.5, 1}); out.x*across.x+out.y*across.y < 0 {
		across = across.times(-1)
	}
	anchor := point{clamp(0.5-2*across.x, 0, 1), clamp(0.5-2*across.y, 0, 1)}
	typeset(a.Label, labelSize).draw(f, paint, middle.add(across.times(arrowLabelGap)), anchor, false)
}

// Text is a note centred on (X, Y).
type Text struct {
	Color Color
	X, Y  float64
	Text  string
}

func (Text) validate() error { return nil }
func (Text) key() legendKey  { return legendKey{} }

func (t Text) extend(x, y *extent) {
	extendText(x, y, point{t.X, t.Y}, typeset(t.Text, labelSize).size.times(0.5))
}

func (t Text) draw(f frame) {
	if at := f.place(t.X, t.Y); f.shows(at) {
		typeset(t.Text, labelSize).draw(f, t.Color.or(Black), at, point{0.5, 0.5}, false)
	}
}
