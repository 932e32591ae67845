package chart

import "math"

// side is the edge of a rectangle along which an axis runs.
type side uint8

const (
	bottom side = iota
	left
	right
)

// ruler is an axis ready to draw: its ticks and all of its text.
type ruler struct {
	side   side
	ticks  []tick
	labels []text // one for each tick
	turned bool   // the labels read upwards
	title  text
}

func newRuler(a Axis, s scale, on side, sp spacing) ruler {
	r, length := ruler{side: on}, sp.length
	sp.vertical = on != bottom
	if a.Hidden {
		return r
	}
	const longest = 80.0 // of a category's name across the axis
	width, title := math.Inf(1), a.Label
	if len(a.Categories) > 0 {
		for i, name := range a.Categories {
			r.ticks = s.mark(r.ticks, float64(i), name)
		}
		width = length/(s.hi-s.lo) - 4
		r.turned = on == bottom && width < 40 && !sp.fits(r.ticks)
		if r.turned || on != bottom {
			r.ticks, width = thinned(r.ticks, spacing{length: length, vertical: true}), longest
		}
	} else {
		var power int
		r.ticks, power = s.ticks(sp)
		if power != 0 && title == "" {
			title = "×" + powerOfTen(power)
		} else if power != 0 {
			title += " (×" + powerOfTen(power) + ")"
		}
	}
	for _, t := range r.ticks {
		r.labels = append(r.labels, wrap(t.label, smallSize, width))
	}
	r.title = wrap(title, labelSize, max(length+12, 60))
	return r
}

// footprint returns the size of a tick's label on the page.
func (r ruler) footprint(i int) point {
	size := r.labels[i].size
	if r.turned {
		return point{size.y, size.x}
	}
	return size
}

// inset is the distance from the axis to the labels. Below it, they bring room of their own.
func (r ruler) inset() float64 {
	if r.side == bottom && !r.turned {
		return tickSize + 1
	}
	return tickSize + textGap
}

// titleGap is the distance from the labels to the title, whose subscripts face them if it is turned.
func (r ruler) titleGap() float64 {
	if r.side == left {
		return 2 * textGap
	}
	return textGap
}

// labelDepth is how far the ticks and their labels reach from the axis.
func (r ruler) labelDepth() float64 {
	depth := 0.0
	for i := range r.ticks {
		across := r.footprint(i).x
		if r.side == bottom {
			across = r.footprint(i).y
		}
		depth = max(depth, r.inset()+across)
	}
	return depth
}

// depth is how far the whole ruler reaches from the axis.
func (r ruler) depth() float64 {
	if r.title.empty() {
		return r.labelDepth()
	}
	return r.labelDepth() + r.titleGap() + r.title.size.y
}

// overhang is how far text reaches past the low and the high end of the axis,
// beyond the border that is free around every panel.
func (r ruler) overhang(length float64) (low, high float64) {
	low = max(0, (r.title.size.x-length)/2)
	high = low
	for i, t := range r.ticks {
		half := r.footprint(i).y / 2
		if r.side == bottom {
			half = r.footprint(i).x / 2
		}
		low, high = max(low, half-t.at*length), max(high, half-(1-t.at)*length)
	}
	return max(0, low-border), max(0, high-border)
}

// draw puts the ruler along its side of area, with the title beyond a depth
// that neighbouring panels share.
func (r ruler) draw(c canvas, area rect, depth float64) {
	from, to, out := area.min, point{area.max.x, area.min.y}, point{0, -1}
	switch r.side {
	case left:
		to, out = point{area.min.x, area.max.y}, point{-1, 0}
	case right:
		from, to, out = to, area.max, point{1, 0}
	}
	anchor := point{0.5, 0.5}.sub(out.times(0.5))
	var marks [][]point
	for i, t := range r.ticks {
		at, length := from.toward(to, t.at), tickSize
		if t.label == "" {
			length *= 0.55
		}
		marks = append(marks, []point{at, at.add(out.times(length))})
		r.labels[i].draw(c, rgb(ink), at.add(out.times(r.inset())), anchor, r.turned)
	}
	c.stroke(framePen(), marks...)
	r.title.draw(c, rgb(ink), from.toward(to, 0.5).add(out.times(depth+r.titleGap())), anchor, r.side != bottom)
}
