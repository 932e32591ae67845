package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// simplify drops the points of a polyline in the unit square that would not show
// in an area of this size. Of successive points in one column of pixels it keeps
// the two ends and the two extremes, so no spike is lost; then it drops points
// that lie on a chord.
func simplify(line plotter.XYs, area vg.Point) plotter.XYs {
	columns := area.X.Dots(dpi)
	var kept plotter.XYs
	for i := 0; i < len(line); {
		column := math.Floor(line[i].X * columns)
		low, high, end := i, i, i+1
		for ; end < len(line) && math.Floor(line[end].X*columns) == column; end++ {
			if line[end].Y < line[low].Y {
				low = end
			}
			if line[end].Y > line[high].Y {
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
	out := plotter.XYs{kept[0]}
	for i := 0; i < len(kept)-1; i += stretch {
		out = appendChords(out, kept[i:min(i+stretch+1, len(kept))], area)
	}
	return out
}

// appendChords appends the corners of line after its first (Douglas and Peucker).
func appendChords(out, line plotter.XYs, area vg.Point) plotter.XYs {
	const tolerance = 0.03 // points
	fromStart := func(p plotter.XY) vg.Point {
		return vg.Point{X: vg.Length(p.X-line[0].X) * area.X, Y: vg.Length(p.Y-line[0].Y) * area.Y}
	}
	end := line[len(line)-1]
	chord := fromStart(end)
	squared := max(chord.Dot(chord), 1e-12)
	worst, distance := 0, vg.Length(tolerance*tolerance)
	for i := 1; i < len(line)-1; i++ {
		d := fromStart(line[i])
		d = d.Sub(chord.Scale(clamp(d.Dot(chord)/squared, 0, 1)))
		if d.Dot(d) > distance {
			worst, distance = i, d.Dot(d)
		}
	}
	if worst == 0 {
		return append(out, end)
	}
	return appendChords(appendChords(out, line[:worst+1], area), line[worst:], area)
}
