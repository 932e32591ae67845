package chart

import (
	"math"
	"slices"
)

// point is a place on the page in points, with y running upwards.
type point struct{ x, y float64 }

func (p point) add(q point) point     { return point{p.x + q.x, p.y + q.y} }
func (p point) sub(q point) point     { return point{p.x - q.x, p.y - q.y} }
func (p point) times(s float64) point { return point{s * p.x, s * p.y} }
func (p point) norm() float64         { return math.Hypot(p.x, p.y) }
func (p point) finite() bool          { return finite(p.x) && finite(p.y) }

// toward returns the point a fraction t of the way to q.
func (p point) toward(q point, t float64) point { return p.add(q.sub(p).times(t)) }

func polar(radius, angle float64) point {
	sin, cos := math.Sincos(angle)
	return point{radius * cos, radius * sin}
}

func finite(v float64) bool           { return !math.IsNaN(v) && !math.IsInf(v, 0) }
func clamp(v, lo, hi float64) float64 { return max(lo, min(v, hi)) }

// snap rounds to a boundary between the PNG's pixels.
func snap(v float64) float64 { return pixel * math.Round(v/pixel) }

// rect is a rectangle, from its lower left to its upper right corner.
type rect struct{ min, max point }

func rectAt(corner, size point) rect { return rect{corner, corner.add(size)} }

func (r rect) size() point         { return r.max.sub(r.min) }
func (r rect) centre() point       { return r.min.toward(r.max, 0.5) }
func (r rect) grow(d float64) rect { return rect{r.min.sub(point{d, d}), r.max.add(point{d, d})} }

func (r rect) contains(p point) bool {
	return p.x >= r.min.x && p.x <= r.max.x && p.y >= r.min.y && p.y <= r.max.y
}

func (r rect) nearest(p point) point {
	return point{clamp(p.x, r.min.x, r.max.x), clamp(p.y, r.min.y, r.max.y)}
}

func (r rect) outline() []point {
	return []point{r.min, {r.max.x, r.min.y}, r.max, {r.min.x, r.max.y}, r.min}
}

// crossing returns the fractions of the way from a to b between which the
// segment lies in r (Liang and Barsky). It misses r if enter > leave.
func (r rect) crossing(a, b point) (enter, leave float64) {
	enter, leave = 0, 1
	for _, s := range [2][4]float64{{a.x, b.x, r.min.x, r.max.x}, {a.y, b.y, r.min.y, r.max.y}} {
		from, step, lo, hi := s[0], s[1]-s[0], s[2], s[3]
		if step != 0 {
			t0, t1 := (lo-from)/step, (hi-from)/step
			enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
		} else if from < lo || from > hi {
			return 1, 0
		}
	}
	return enter, leave
}

// clipLine returns the pieces of a polyline within r. Points that are not
// finite break it.
func (r rect) clipLine(line []point) [][]point {
	var pieces [][]point
	open := false
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		enter, leave := r.crossing(a, b)
		if !a.finite() || !b.finite() || enter > leave {
			open = false
			continue
		}
		if !open {
			pieces = append(pieces, []point{r.nearest(a.toward(b, enter))})
		}
		last := &pieces[len(pieces)-1]
		*last = append(*last, r.nearest(a.toward(b, leave)))
		open = r.contains(b)
	}
	return pieces
}

// clipPolygon returns the part of a polygon within r (Sutherland and Hodgman).
func (r rect) clipPolygon(polygon []point) []point {
	for _, depth := range []func(point) float64{
		func(p point) float64 { return p.x - r.min.x },
		func(p point) float64 { return r.max.x - p.x },
		func(p point) float64 { return p.y - r.min.y },
		func(p point) float64 { return r.max.y - p.y },
	} {
		kept := make([]point, 0, len(polygon))
		for i, a := range polygon {
			b := polygon[(i+1)%len(polygon)]
			da, db := depth(a), depth(b)
			if da >= 0 {
				kept = append(kept, a)
			}
			if (da >= 0) != (db >= 0) {
				kept = append(kept, a.toward(b, da/(da-db)))
			}
		}
		polygon = kept
	}
	return polygon
}

// simplify drops the points of a polyline that would not show in print. Of
// successive points in one column of pixels it keeps the two ends and the two
// extremes, so no spike is lost; then it drops points that lie on a chord.
func simplify(line []point) []point {
	var kept []point
	for i := 0; i < len(line); {
		column := math.Floor(line[i].x / pixel)
		low, high, end := i, i, i+1
		for ; end < len(line) && math.Floor(line[end].x/pixel) == column; end++ {
			if line[end].y < line[low].y {
				low = end
			}
			if line[end].y > line[high].y {
				high = end
			}
		}
		for _, k := range slices.Compact([]int{i, min(low, high), max(low, high), end - 1}) {
			kept = append(kept, line[k])
		}
		i = end
	}
	if len(kept) < 3 {
		return kept
	}
	// Short stretches bound the recursion, which is quadratic on a zigzag.
	const stretch = 256
	out := []point{kept[0]}
	for i := 0; i < len(kept)-1; i += stretch {
		out = appendChords(out, kept[i:min(i+stretch+1, len(kept))])
	}
	return out
}

// appendChords appends the corners of line after its first (Douglas and Peucker).
func appendChords(out, line []point) []point {
	const tolerance = 0.03
	a, b := line[0], line[len(line)-1]
	chord := b.sub(a)
	squared := max(chord.x*chord.x+chord.y*chord.y, 1e-12)
	worst, farthest := 0, tolerance*tolerance
	for i := 1; i < len(line)-1; i++ {
		d := line[i].sub(a)
		d = d.sub(chord.times(clamp((d.x*chord.x+d.y*chord.y)/squared, 0, 1)))
		if distance := d.x*d.x + d.y*d.y; distance > farthest {
			worst, farthest = i, distance
		}
	}
	if worst == 0 {
		return append(out, b)
	}
	return appendChords(appendChords(out, line[:worst+1]), line[worst:])
}
