package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Distances on the page, in points.
const (
	textWidth    = 6.5 * inch
	border       = 3.0 // free around each panel, for the ends of its labels
	pageMargin   = border + 2
	smallestArea = 18.0
)

// sheet is a figure with everything in its place.
type sheet struct {
	size     point
	views    []*view
	legend   legend
	legendAt point

	columns     int
	panelHeight float64   // 0 if automatic
	gutter      float64   // between the margins of neighbouring panels
	across      []margins // left and right, for each column
	down        []margins // bottom and top, for each row
}

func (f Figure) layOut() (*sheet, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	s := &sheet{columns: f.columns(), panelHeight: f.PanelHeight * inch, gutter: 10, views: f.views()}
	if s.columns > 3 {
		s.gutter = 2*border + 1
		for _, v := range s.views {
			v.crowded = true
		}
	}
	s.size.x = snap(cmp.Or(f.Width*inch, s.defaultWidth()))
	if f.SharedLegend {
		s.legend = flatLegend(legendEntries(f.Panels...), s.size.x-2*pageMargin)
	}

	// Margins depend on ticks and legends, and those on the room that the
	// margins leave. After a first guess margins only grow, so this settles.
	s.across, s.down = make([]margins, s.columns), make([]margins, (len(s.views)+s.columns-1)/s.columns)
	for pass := range 8 {
		across, down := s.fit()
		if pass > 1 {
			for i := range across {
				across[i] = across[i].union(s.across[i])
			}
		}
		s.down = down
		if slices.Equal(across, s.across) || pass == 7 {
			break
		}
		s.across = across
	}
	s.place()
	if s.size.x > maxInches*inch || s.size.y > maxInches*inch {
		return nil, fmt.Errorf("%d panels in %d columns would take %.0f×%.0f inches, and the limit is %d a side; draw fewer",
			len(s.views), s.columns, s.size.x/inch, s.size.y/inch, maxInches)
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
	shown := 0
	for _, p := range f.Panels {
		if !p.Blank {
			shown++
		}
	}
	var views []*view
	lettered := 0
	for _, p := range f.Panels {
		if shown > 1 && !f.Unlettered && !p.Blank {
			p.Title = strings.TrimSpace("(" + letter(lettered) + ") " + p.Title)
			lettered++
		}
		v := newView(p)
		if !f.SharedLegend {
			v.entries = legendEntries(p)
		}
		views = append(views, v)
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

// defaultWidth is the text's, but less for a column of ordinary plots.
func (s *sheet) defaultWidth() float64 {
	if v := s.views[0]; s.columns == 1 && !v.diagram() && (!v.EqualAspect || v.aspect(textWidth) > 0.5) {
		return 4.6 * inch
	}
	return textWidth
}

// overhead is the part of the width that is not data area.
func (s *sheet) overhead() float64 {
	width := 2*pageMargin + float64(s.columns-1)*s.gutter
	for _, m := range s.across {
		width += m.left + m.right
	}
	return width
}

// areaWidth is the width that each column has for its data areas.
func (s *sheet) areaWidth() float64 {
	return max(smallestArea, pixel*math.Floor((s.size.x-s.overhead())/float64(s.columns)/pixel))
}

// areaSizes returns the sizes of the data areas in one row.
func (s *sheet) areaSizes(row []*view) []point {
	width := s.areaWidth()
	// Wide plots are about 3:2, and small ones nearly square.
	usual := min(width, 0.55*width+22, 2.7*inch)
	tallest := cmp.Or(s.panelHeight, min(1.3*width, 3.6*inch))
	sizes, fixed := make([]point, len(row)), 0.0
	for i, v := range row {
		if v.EqualAspect && !v.Blank {
			aspect := v.aspect(width)
			height := min(width*aspect, tallest)
			sizes[i] = point{snap(height / aspect), snap(height)}
			fixed = max(fixed, height)
		}
	}
	if fixed > 0 { // match the neighbours, as far as a plot stays readable
		usual = max(fixed, 0.9*usual)
	}
	for i, v := range row {
		if v.diagram() && !v.EqualAspect {
			sizes[i] = point{width, snap(cmp.Or(s.panelHeight, min(usual, 2.1*inch)))}
		} else if sizes[i].x == 0 {
			sizes[i] = point{width, snap(cmp.Or(s.panelHeight, usual))}
		}
	}
	return sizes
}

// fit fits every panel within the present margins, and returns those they need.
func (s *sheet) fit() (across, down []margins) {
	across, down = make([]margins, len(s.across)), make([]margins, len(s.down))
	for j := range down {
		row := s.row(j)
		for i, size := range s.areaSizes(row) {
			m := row[i].fit(size)
			across[i] = across[i].union(margins{left: math.Ceil(m.left), right: math.Ceil(m.right)})
			down[j] = down[j].union(margins{bottom: m.bottom, top: m.top})
		}
	}
	return across, down
}

func (s *sheet) row(j int) []*view {
	return s.views[j*s.columns : min((j+1)*s.columns, len(s.views))]
}

// place stacks the rows from the bottom up, and so finds the figure's height.
func (s *sheet) place() {
	width := s.areaWidth()
	s.size.x = max(s.size.x, snap(s.overhead()+float64(s.columns)*width)) // too many columns widen the page
	y := border
	if len(s.legend.entries) > 0 {
		y += s.legend.size.y
		s.legendAt = point{(s.size.x - s.legend.size.x) / 2, y}
		y += 6
	}
	for j := len(s.down) - 1; j >= 0; j-- {
		row, height := s.row(j), 0.0
		for _, v := range row {
			height = max(height, v.size.y)
		}
		x := pageMargin
		for _, m := range s.across[len(row):] {
			x += (m.left + width + m.right + s.gutter) / 2
		}
		y += s.down[j].bottom
		for i, v := range row {
			x += s.across[i].left
			v.origin = point{snap(x + (width-v.size.x)/2), snap(y + height - v.size.y)}
			x += width + s.across[i].right + s.gutter
		}
		y += height + s.down[j].top + s.gutter
	}
	s.size.y = snap(max(y-s.gutter+border, smallestArea))
	s.alignTitles()
}

// alignTitles lines up the titles of axes along each row and column, as far as
// the margins allow.
func (s *sheet) alignTitles() {
	rows, columns := make([]float64, len(s.down)), make([]float64, s.columns)
	inColumns := len(s.views) / s.columns * s.columns // the rest are centred
	for k, v := range s.views {
		j, i := k/s.columns, k%s.columns
		rows[j] = max(rows[j], v.xRuler.labelDepth())
		if k < inColumns {
			columns[i] = max(columns[i], v.yRuler.labelDepth())
		}
	}
	for k, v := range s.views {
		j, i := k/s.columns, k%s.columns
		v.xDepth = min(rows[j], v.xRuler.labelDepth()+s.down[j].bottom-v.xRuler.depth())
		v.yDepth = min(columns[i], v.yRuler.labelDepth()+s.across[i].left-v.yRuler.depth())
		if k >= inColumns {
			v.yDepth = v.yRuler.labelDepth()
		}
		if v.legendBelow {
			v.xDepth = v.xRuler.labelDepth()
		}
	}
}

func (s *sheet) draw(c canvas) {
	for _, v := range s.views {
		v.draw(c)
	}
	s.legend.draw(c, s.legendAt)
}
