package chart

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Distances on the page, in points.
const (
	textWidth    = 6.5 * inch
	border       = 3.0 // free around each panel, for the ends of its labels
	smallestArea = 18.0
	roomy        = 2 * maxInches * inch // a side on which any plot's margins fit
)

// sheet is a figure with everything in its place. [plot.Align] lines up the
// columns; rows are stacked here, since each has a height of its own.
type sheet struct {
	size   vg.Point
	rows   [][]*view // nil for a blank panel
	tiles  draw.Tiles
	legend legend
}

func (f Figure) layOut() (*sheet, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	views, columns := f.views(), f.columns()
	s := &sheet{rows: slices.Collect(slices.Chunk(views, columns))}
	s.tiles = draw.Tiles{Cols: columns, Rows: len(s.rows), PadLeft: border + 2, PadRight: 2, PadX: 7}
	if columns > 3 {
		s.tiles.PadX = border + 1
	}
	s.size.X = textWidth
	if v := views[0]; columns == 1 && (v == nil || !v.diagram() && (!v.EqualAspect || v.aspect(textWidth) > 0.5)) {
		s.size.X = 4.6 * inch // for a column of ordinary plots
	}
	s.size.X = snap(cmp.Or(vg.Length(f.Width*inch), s.size.X))
	if f.SharedLegend {
		sharing := slices.DeleteFunc(slices.Clone(f.Panels), func(p Panel) bool { return p.OwnLegend })
		s.legend = flatLegend(legendEntries(sharing...), s.size.X-2*s.tiles.PadLeft)
	}

	// Margins depend on ticks and legends, and those on the width that the
	// margins leave. After a first guess the width only shrinks, so this settles.
	n := vg.Length(columns)
	width := max(smallestArea, snap(s.size.X/n-45))
	for pass := 0; ; pass++ {
		for _, row := range s.rows {
			fitRow(row, width, vg.Length(f.PanelHeight*inch))
		}
		margins := n * (roomy - s.columnAreas(n * roomy)[0].Size().X)
		room := max(smallestArea, snap((s.size.X-margins)/n-pixel/2))
		if room == width || (pass > 0 && room > width) {
			s.size.X = max(s.size.X, snap(margins+n*width)) // too many columns widen the page
			break
		}
		width = room
	}
	s.alignAxisTitles()
	s.stack()
	if s.size.X > maxInches*inch || s.size.Y > maxInches*inch {
		return nil, fmt.Errorf("%d panels in %d columns would take %.0f×%.0f inches, and the limit is %d a side; draw fewer",
			len(views), columns, s.size.X/inch, s.size.Y/inch, maxInches)
	}
	return s, nil
}

func (f Figure) columns() int {
	switch n := len(f.Panels); {
	case f.Columns > 0:
		return min(f.Columns, n)
	case n == 4:
		return 2
	default:
		return min(n, 3)
	}
}

func (f Figure) views() []*view {
	views := make([]*view, len(f.Panels))
	var drawn []*view
	for i, p := range f.Panels {
		if !p.Blank {
			views[i] = newView(p)
			drawn = append(drawn, views[i])
		}
	}
	for i, v := range drawn {
		v.crowded = f.columns() > 3
		if len(drawn) > 1 && !f.Unlettered {
			v.Title = strings.TrimSpace("(" + letter(i) + ") " + v.Title)
		}
		if v.OwnLegend || !f.SharedLegend {
			v.entries = legendEntries(v.Panel)
		}
	}
	return views
}

// letter counts a, b, ..., z, aa, ab, ...
func letter(i int) string {
	if i < 26 {
		return string(rune('a' + i))
	}
	return letter(i/26-1) + letter(i%26)
}

// shown yields the views of a row that are not blank, with their columns.
func shown(row []*view) iter.Seq2[int, *view] {
	return func(yield func(int, *view) bool) {
		for i, v := range row {
			if v != nil && !yield(i, v) {
				return
			}
		}
	}
}

// fitRow fits the panels of a row to a width, and to a height unless that is 0.
func fitRow(row []*view, width, height vg.Length) {
	// Wide plots are about 3:2, and small ones nearly square.
	usual := min(width, 0.55*width+22, 2.7*inch)
	var fixed vg.Length
	for _, v := range shown(row) {
		if v.EqualAspect {
			aspect := v.aspect(width)
			own := min(width*aspect, cmp.Or(height, min(1.3*width, 3.6*inch)))
			v.fit(vg.Point{X: snap(own / aspect), Y: snap(own)})
			fixed = max(fixed, own)
		}
	}
	if fixed > 0 { // match the neighbours, as far as a plot stays readable
		usual = max(fixed, 0.9*usual)
	}
	for _, v := range shown(row) {
		switch {
		case v.EqualAspect:
		case v.diagram():
			v.fit(vg.Point{X: width, Y: snap(cmp.Or(height, min(usual, 2.1*inch)))})
		default:
			v.fit(vg.Point{X: width, Y: snap(cmp.Or(height, usual))})
		}
	}
}

// columnAreas returns where each column's data areas lie across a page.
func (s *sheet) columnAreas(pageWidth vg.Length) []vg.Rectangle {
	plots := make([][]*plot.Plot, len(s.rows))
	blank := &view{Panel: Panel{X: Axis{Hidden: true}, Y: Axis{Hidden: true}}}
	blank.fit(vg.Point{X: smallestArea, Y: smallestArea})
	for j, row := range s.rows {
		plots[j] = slices.Repeat([]*plot.Plot{blank.plot}, s.tiles.Cols)
		for i, v := range shown(row) {
			plots[j][i] = v.plot
		}
	}
	var areas []vg.Rectangle
	for i, c := range plot.Align(plots, s.tiles, draw.NewCanvas(nil, pageWidth, roomy*vg.Length(len(plots))))[0] {
		areas = append(areas, plots[0][i].DataCanvas(c).Rectangle)
	}
	return areas
}

// alignAxisTitles moves the titles of axes out to the farthest in their row or column.
func (s *sheet) alignAxisTitles() {
	left, below := make([]vg.Length, s.tiles.Cols), make([]vg.Length, len(s.rows))
	for j, row := range s.rows {
		for i, v := range shown(row) {
			depths := v.axisDepths()
			left[i], below[j] = max(left[i], depths.X), max(below[j], depths.Y)
		}
	}
	for j, row := range s.rows {
		for i, v := range shown(row) {
			depths := v.axisDepths()
			v.plot.X.Label.Padding += below[j] - depths.Y
			if len(row) == s.tiles.Cols { // a shorter row is centred
				v.plot.Y.Label.Padding += left[i] - depths.X
			}
		}
	}
}

// stack places the rows from the bottom up, and so finds the figure's height.
func (s *sheet) stack() {
	areas, gap := s.columnAreas(s.size.X), s.tiles.PadX
	y := vg.Length(border)
	if s.legend.size.Y > 0 {
		y += s.legend.size.Y + 6
	}
	for _, row := range slices.Backward(s.rows) {
		var below, height, above vg.Length
		for _, v := range shown(row) {
			below, height, above = max(below, v.depthBelow()), max(height, v.size.Y), max(above, v.reserved.Y)
		}
		centring := (areas[len(areas)-1].Max.X - areas[len(row)-1].Max.X) / 2
		for i, v := range shown(row) {
			v.origin = vg.Point{X: snap(centring + (areas[i].Min.X+areas[i].Max.X-v.size.X)/2), Y: snap(y + below + height - v.size.Y)}
		}
		y += below + height + above + gap
	}
	s.size.Y = snap(max(y-gap, smallestArea))
}

func (s *sheet) draw(c backEnd) {
	for _, row := range s.rows {
		for _, v := range shown(row) {
			v.draw(c)
		}
	}
	s.legend.draw(c, vg.Point{X: (s.size.X - s.legend.size.X) / 2, Y: border})
}
