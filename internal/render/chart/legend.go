package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in a legend.
const (
	sampleWidth   = 17.0
	sampleGap     = 2.0 // before the space that plot puts in front of a label
	columnGap     = 11.0
	legendInset   = 3.5 // from the frame of the data area to its own
	legendPadding = 2.5 // from its frame to its entries
)

// legendKey is a layer's label and its look, which is a [plot.Thumbnailer].
type legendKey struct {
	label  string
	shade  color.NRGBA // of a patch, unless transparent
	paint  color.NRGBA // of the line and the marker
	width  vg.Length   // of the line, if any
	dash   Dash
	bar    bool // the line is an error bar
	marker Marker
}

func (k legendKey) pen() draw.LineStyle { return pen(k.paint, k.width, k.dash) }

func (k legendKey) Thumbnail(c *draw.Canvas) {
	x, y := c.Min.X+sampleWidth/2, c.Center().Y
	if k.shade.A > 0 {
		c.SetColor(k.shade)
		c.Fill(vg.Rectangle{Min: vg.Point{X: c.Min.X, Y: y - 3.2}, Max: vg.Point{X: c.Min.X + sampleWidth, Y: y + 3.2}}.Path())
	}
	if k.bar {
		c.StrokeLine2(k.pen(), x, y-3.5, x, y+3.5)
		c.StrokeLine2(k.pen(), x-capWidth/2, y-3.5, x+capWidth/2, y-3.5)
		c.StrokeLine2(k.pen(), x-capWidth/2, y+3.5, x+capWidth/2, y+3.5)
	} else {
		c.StrokeLine2(k.pen(), c.Min.X, y, c.Min.X+sampleWidth, y)
	}
	if k.marker != 0 {
		c.DrawGlyph(k.marker.style(k.paint), vg.Point{X: x, Y: y})
	}
}

// legendEntry is a label with the samples of all layers that bear it, which are
// drawn over each other: a line on its band, a marker on its error bar.
type legendEntry struct {
	label string
	keys  []plot.Thumbnailer
}

// legendEntries lists the labels of the panels' layers, in order of appearance.
func legendEntries(panels ...Panel) (entries []legendEntry) {
	for _, p := range panels {
		for _, l := range p.Layers {
			k := l.key()
			if k.label == "" || p.Blank {
				continue
			}
			i := slices.IndexFunc(entries, func(e legendEntry) bool { return e.label == k.label })
			if i < 0 {
				entries = append(entries, legendEntry{k.label, []plot.Thumbnailer{k}})
			} else if !slices.Contains(entries[i].keys, plot.Thumbnailer(k)) {
				entries[i].keys = append(entries[i].keys, k)
			}
		}
	}
	return entries
}

// legend is several of plot's legends, which have one column each, side by side.
type legend struct {
	columns []plot.Legend
	size    vg.Point
}

// newLegend arranges entries in so many rows, wrapping labels that alone exceed the width.
func newLegend(entries []legendEntry, rows int, width vg.Length) (l legend) {
	for part := range slices.Chunk(entries, rows) {
		column := plot.Legend{Top: true, Left: true, YPosition: draw.PosBottom, ThumbnailWidth: sampleWidth + sampleGap}
		column.TextStyle = lettering(smallSize, unlimited)
		column.TextStyle.XAlign, column.TextStyle.YAlign = text.XLeft, text.YBottom
		column.TextStyle.Handler = markup{width: max(width-column.ThumbnailWidth, 30), margin: vg.Point{Y: 1}}
		for _, e := range part {
			column.Add(e.label, e.keys...)
		}
		if len(l.columns) > 0 {
			column.XOffs = l.size.X + columnGap
		}
		size := column.Rectangle(draw.Canvas{}).Size()
		l = legend{append(l.columns, column), vg.Point{X: column.XOffs + size.X, Y: max(l.size.Y, size.Y)}}
	}
	return l
}

// flatLegend arranges entries in the fewest rows that fit a width.
func flatLegend(entries []legendEntry, width vg.Length) legend {
	for rows := 1; ; rows += 1 + rows/8 {
		if l := newLegend(entries, rows, width); l.size.X <= width || rows >= len(entries) {
			return l
		}
	}
}

func (l legend) draw(c vg.Canvas, lowerLeft vg.Point) {
	for _, column := range l.columns {
		column.Draw(draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Max: l.size}.Add(lowerLeft)})
	}
}
