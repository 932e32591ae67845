package chart

import (
	"image"
	"image/color"
	"iter"
	"math"
	"slices"
)

// occupancy is a canvas that notes which squares of a data area are drawn on,
// so that a legend can keep off them.
type occupancy struct {
	area          rect
	columns, rows int
	taken         []bool
}

// square is the side of the squares, in points.
const square = 2.0

func newOccupancy(area rect) *occupancy {
	columns, rows := int(area.size().x/square)+1, int(area.size().y/square)+1
	return &occupancy{area, columns, rows, make([]bool, columns*rows)}
}

// under yields the part of each row of squares that r touches.
func (o *occupancy) under(r rect) iter.Seq[[]bool] {
	low := o.area.nearest(r.min).sub(o.area.min).times(1 / square)
	high := o.area.nearest(r.max).sub(o.area.min).times(1 / square)
	return func(yield func([]bool) bool) {
		for j := int(low.y); j <= int(high.y); j++ {
			if !yield(o.taken[j*o.columns+int(low.x) : j*o.columns+int(high.x)+1]) {
				return
			}
		}
	}
}

func (o *occupancy) take(r rect) {
	for row := range o.under(r) {
		for i := range row {
			row[i] = true
		}
	}
}

func (o *occupancy) free(r rect) bool {
	for row := range o.under(r) {
		if slices.Contains(row, true) {
			return false
		}
	}
	return true
}

// room looks for a free place of the given size, trying the corners, then the
// middles of the sides, and then the rest of the left and right edges.
func (o *occupancy) room(size point) (rect, bool) {
	const clearance = 1.0
	inner := o.area.grow(-legendInset)
	slack := inner.size().sub(size)
	if slack.x < 0 || slack.y < 0 {
		return rect{}, false
	}
	for _, at := range []point{
		{1, 1}, {0, 1}, {1, 0}, {0, 0}, {0.5, 1}, {0.5, 0}, {1, 0.5}, {0, 0.5},
		{1, 0.75}, {0, 0.75}, {1, 0.25}, {0, 0.25},
	} {
		r := rectAt(inner.min.add(point{at.x * slack.x, at.y * slack.y}), size)
		if o.free(r.grow(clearance)) {
			return r, true
		}
	}
	return rect{}, false
}

func (o *occupancy) stroke(_ pen, lines ...[]point) {
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			steps := math.Ceil(line[i].sub(line[i-1]).norm()/square) + 1
			for step := 0.0; step <= steps; step++ {
				p := line[i-1].toward(line[i], step/steps)
				o.take(rect{p, p})
			}
		}
	}
}

// fill takes the outline, and what lies between pairs of its crossings with each row.
func (o *occupancy) fill(_ color.NRGBA, polygon []point) {
	closed := append(slices.Clone(polygon), polygon[0])
	o.stroke(pen{}, closed)
	for j := range o.rows {
		y := o.area.min.y + (float64(j)+0.5)*square
		var crossings []float64
		for i, a := range polygon {
			if b := closed[i+1]; (a.y < y) != (b.y < y) {
				crossings = append(crossings, a.toward(b, (y-a.y)/(b.y-a.y)).x)
			}
		}
		slices.Sort(crossings)
		for pair := range slices.Chunk(crossings, 2) {
			o.take(rect{point{pair[0], y}, point{pair[1], y}})
		}
	}
}

func (o *occupancy) stamp(_ color.NRGBA, s symbol, at []point) {
	for _, p := range at {
		o.take(rect{p, p}.grow(s.radius))
	}
}

// text is never turned within a data area.
func (o *occupancy) text(_ color.NRGBA, t text, origin point, _ bool) { o.take(rectAt(origin, t.size)) }

func (o *occupancy) raster(r rect, _ func(int, int) *image.Paletted) { o.take(r) }
