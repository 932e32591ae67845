package chart

import "math"

// margins are distances outwards from the sides of a data area.
type margins struct{ left, right, bottom, top float64 }

func (m margins) union(n margins) margins {
	return margins{max(m.left, n.left), max(m.right, n.right), max(m.bottom, n.bottom), max(m.top, n.top)}
}

// view is a panel on its way to the page.
type view struct {
	Panel
	xExtent, yExtent extent
	entries          []legendEntry
	field            *Field
	boxes            []Box
	crowded          bool // one of many small panels

	// Set by fit, for a data area of a given size.
	size                  point
	x, y                  scale
	xRuler, yRuler, shade ruler
	title                 text
	legend                legend
	legendAt              point // its upper left corner, from the area's lower left
	legendBelow           bool

	// Set by the layout.
	origin         point
	xDepth, yDepth float64 // of the tick labels, shared along a row and a column
}

func newView(p Panel) *view {
	v := &view{Panel: p, xExtent: extent{log: p.X.logarithmic()}, yExtent: extent{log: p.Y.logarithmic()}}
	v.EqualAspect = p.EqualAspect && v.xExtent.log == v.yExtent.log // a decade is no length
	for _, l := range p.Layers {
		l.extend(&v.xExtent, &v.yExtent)
		switch l := l.(type) {
		case Field:
			v.field = &l
		case *Field:
			v.field = l
		case *Box:
			v.boxes = append(v.boxes, *l)
		case Box:
			v.boxes = append(v.boxes, l)
		}
	}
	return v
}

func (v *view) diagram() bool { return v.X.Hidden && v.Y.Hidden && len(v.boxes) > 0 }

// aspect returns the height over the width at which the axes' units are equal.
func (v *view) aspect(width float64) float64 {
	x, y := v.X.scale(v.xExtent, width), v.Y.scale(v.yExtent, width)
	return clamp((y.hi-y.lo)/(x.hi-x.lo), 0.1, 10)
}

func (v *view) frame(c canvas, origin point) frame {
	return frame{c, rectAt(origin, v.size), v.x, v.y, v.boxes, v.field != nil}
}

// fit chooses ranges, ticks and the legend's place for a data area of the given
// size, and returns the margins that they need.
func (v *view) fit(size point) margins {
	if v.Blank {
		return margins{}
	}
	v.size = size
	v.x, v.y = v.X.scale(v.xExtent, size.x), v.Y.scale(v.yExtent, size.y)
	if v.EqualAspect { // exactly, whatever rounding and limits did to the area
		unit := max((v.x.hi-v.x.lo)/size.x, (v.y.hi-v.y.lo)/size.y)
		v.x, v.y = v.x.widened(unit*size.x), v.y.widened(unit*size.y)
	}
	v.placeLegend()
	across := spacing{length: size.x, confined: v.crowded, whole: !v.xExtent.fractional && v.x.hi-v.x.lo > 1.05}
	v.xRuler, v.yRuler = newRuler(v.X, v.x, bottom, across), newRuler(v.Y, v.y, left, spacing{length: size.y, confined: v.crowded})
	v.title = wrap(v.Title, labelSize, size.x+16)

	m := margins{left: v.yRuler.depth(), bottom: v.xRuler.depth()}
	if v.legendBelow {
		m.bottom += 2*textGap + v.legend.size.y
	}
	var over margins
	over.left, over.right = v.xRuler.overhang(size.x)
	over.bottom, over.top = v.yRuler.overhang(size.y)
	if !v.title.empty() {
		beside := (v.title.size.x-size.x)/2 - border
		m = m.union(margins{left: beside, right: beside, top: v.title.size.y + textGap + 1})
	}
	if v.field != nil {
		a, s := v.field.bar()
		v.shade = newRuler(a, s, right, spacing{length: size.y})
		below, above := v.shade.overhang(size.y)
		m = m.union(margins{right: barGap + barWidth + v.shade.depth(), bottom: below, top: above})
	}
	return m.union(over)
}

// widened returns s stretched about its middle to a span.
func (s scale) widened(span float64) scale {
	extra := max(0, span-(s.hi-s.lo)) / 2
	return scale{s.lo - extra, s.hi + extra, s.log}
}

// placeLegend puts the legend where no data lie. Failing that it raises the top
// of an automatic axis to make room, and failing that it goes below the panel.
func (v *view) placeLegend() {
	v.legendBelow = false
	if len(v.entries) == 0 {
		return
	}
	width := v.size.x - 2*(legendInset+legendPadding)
	shapes := []legend{newLegend(v.entries, len(v.entries), math.Inf(1)), flatLegend(v.entries, width)}
	_, fixedTop := v.Y.limits()
	stretchy := !finite(fixedTop) && !v.EqualAspect && v.field == nil
	original := v.y
	for _, headroom := range []float64{0, 0.08, 0.16, 0.26, 0.38, 0.5} {
		v.y.hi = original.hi + headroom*(original.hi-original.lo)
		taken := newOccupancy(rect{max: v.size})
		v.drawLayers(v.frame(taken, point{}))
		for _, l := range shapes {
			if r, ok := taken.room(l.size.add(point{2 * legendPadding, 2 * legendPadding})); ok {
				v.legend, v.legendAt = l, point{r.min.x + legendPadding, r.max.y - legendPadding}
				return
			}
		}
		if !stretchy {
			break
		}
	}
	v.y, v.legend, v.legendBelow = original, flatLegend(v.entries, v.size.x), true
}

func (v *view) drawLayers(f frame) {
	for _, l := range v.Layers {
		l.draw(f)
	}
}

func (v *view) draw(c canvas) {
	if v.Blank {
		return
	}
	f := v.frame(c, v.origin)
	v.drawLayers(f)
	if !v.xExtent.all.used && !v.yExtent.all.used {
		typeset("no data", smallSize).draw(c, Gray.or(Gray), f.area.centre(), point{0.5, 0.5}, false)
	}
	if !v.diagram() {
		c.stroke(framePen(), f.area.outline())
	}
	v.xRuler.draw(c, f.area, v.xDepth)
	v.yRuler.draw(c, f.area, v.yDepth)
	if v.field != nil {
		v.shade.draw(c, v.field.drawBar(c, f.area), v.shade.labelDepth())
	}
	v.title.draw(c, rgb(ink), point{f.area.centre().x, f.area.max.y + textGap + 1}, point{0.5, 0}, false)
	v.drawLegend(c)
}

func (v *view) drawLegend(c canvas) {
	at := v.legendAt
	if v.legendBelow {
		at = point{(v.size.x - v.legend.size.x) / 2, -v.xRuler.depth() - 2*textGap}
	} else if len(v.entries) > 0 { // a frame, or its markers would pass for data
		box := rectAt(v.origin.add(at).sub(point{y: v.legend.size.y}), v.legend.size)
		c.stroke(pen{color: rgb(0xc4c4c4), width: frameLine}, box.grow(legendPadding).outline())
	}
	v.legend.draw(c, v.origin.add(at))
}
