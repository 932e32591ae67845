package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// placeLegend puts the legend where no data lie. Failing that it raises the top
// of an automatic axis to make room, and failing that it goes below the panel.
func (v *view) placeLegend() {
	v.legendBelow = false
	if len(v.entries) == 0 {
		return
	}
	// The corners come first, then the middles of the sides, then the rest of the left and right edges.
	const inset, clearance = legendInset + legendPadding, legendPadding + 2
	anchors := [][2]vg.Length{{1, 1}, {0, 1}, {1, 0}, {0, 0}, {0.5, 1}, {0.5, 0}, {1, 0.5}, {0, 0.5}, {1, 0.75}, {0, 0.75}, {1, 0.25}, {0, 0.25}}
	var spots []spot
	for _, l := range []legend{newLegend(v.entries, len(v.entries), unlimited), flatLegend(v.entries, v.size.X-2*inset)} {
		slack := grown(vg.Rectangle{Min: l.size, Max: v.size}, -inset).Size()
		for _, anchor := range anchors {
			if at := (vg.Point{X: inset + anchor[0]*slack.X, Y: inset + anchor[1]*slack.Y}); slack.X >= 0 && slack.Y >= 0 {
				spots = append(spots, spot{l, at, grown(vg.Rectangle{Max: l.size}.Add(at), clearance)})
			}
		}
	}

	_, fixedTop := v.Y.limits()
	headrooms := []float64{0, 0.08, 0.16, 0.26, 0.38, 0.5}
	if finite(fixedTop) || v.EqualAspect || v.colors != nil {
		headrooms = headrooms[:1]
	}
	original := v.y
	for _, headroom := range headrooms {
		v.y.hi = original.hi + headroom*(original.hi-original.lo)
		c := &vacancy{vg.MultiCanvas(), slices.Clone(spots)}
		v.drawLayers(frame{Canvas: draw.NewCanvas(c, v.size.X, v.size.Y), view: v})
		if len(c.free) > 0 {
			v.legend, v.legendAt = c.free[0].legend, c.free[0].at
			return
		}
	}
	v.y, v.legend, v.legendBelow = original, flatLegend(v.entries, v.size.X), true
}

// spot is a place for a legend, and the room that it needs there.
type spot struct {
	legend legend
	at     vg.Point
	room   vg.Rectangle
}

// vacancy is a canvas that shows nothing, and strikes out the spots that are drawn on.
type vacancy struct {
	vg.Canvas
	free []spot
}

func (c *vacancy) Stroke(path vg.Path) { c.strike(path, false) }
func (c *vacancy) Fill(path vg.Path)   { c.strike(path, true) }

func (c *vacancy) strike(path vg.Path, filled bool) {
	c.free = slices.DeleteFunc(c.free, func(s spot) bool {
		inside, corner := false, s.room.Min // by the parity of the edges to its left
		for i := 1; i < len(path); i++ {
			a, b, room := path[i-1].Pos, path[i].Pos, s.room
			switch path[i].Type {
			case vg.ArcComp: // a round marker
				enter, leave := crossing(grown(room, path[i].Radius), b, b)
				return enter <= leave
			case vg.MoveComp:
				continue
			case vg.CloseComp:
				b = path[0].Pos
			}
			if enter, leave := crossing(room, a, b); enter <= leave {
				return true
			}
			if (a.Y < corner.Y) != (b.Y < corner.Y) && toward(a, b, (corner.Y-a.Y)/(b.Y-a.Y)).X < corner.X {
				inside = !inside
			}
		}
		return filled && inside
	})
}
