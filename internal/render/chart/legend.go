package chart

import (
	"image/color"
	"slices"
)

// legendKey is a layer's label and the sample that stands for it.
type legendKey struct {
	label  string
	shade  color.NRGBA // a patch, unless transparent
	pen    pen         // a line, unless of no width; its colour is also the marker's
	bar    bool        // the line is an error bar
	marker Marker
}

// Sizes in a legend.
const (
	sampleWidth = 17.0
	sampleGap   = 4.0
	columnGap   = 11.0

	legendInset   = 3.5 // from the frame of the data area to its own
	legendPadding = 2.5 // from its frame to its entries
)

func (k legendKey) draw(c canvas, centre point) {
	if k.shade.A > 0 {
		half := point{sampleWidth / 2, 3.2}
		c.fill(k.shade, rect{centre.sub(half), centre.add(half)}.outline())
	}
	if half := (point{y: 3.5}); k.bar {
		c.stroke(k.pen, errorBar(centre.sub(half), centre.add(half))...)
	} else if half := (point{x: sampleWidth / 2}); k.pen.width > 0 {
		c.stroke(k.pen, []point{centre.sub(half), centre.add(half)})
	}
	if k.marker != 0 {
		c.stamp(k.pen.color, k.marker.symbol(), []point{centre})
	}
}

// legendEntry is a label with the samples of all layers that bear it, which are
// drawn over each other: a line on its band, a marker on its error bar.
type legendEntry struct {
	keys  []legendKey
	label text
	at    point // the middle of the left edge, from the legend's upper left corner
}

// legendEntries lists the labels of the panels' layers, in order of appearance.
func legendEntries(panels ...Panel) []legendEntry {
	var entries []legendEntry
	for _, p := range panels {
		for _, l := range p.Layers {
			k := l.key()
			if k.label == "" || p.Blank {
				continue
			}
			i := slices.IndexFunc(entries, func(e legendEntry) bool { return e.keys[0].label == k.label })
			if i < 0 {
				entries = append(entries, legendEntry{keys: []legendKey{k}})
			} else if !slices.Contains(entries[i].keys, k) {
				entries[i].keys = append(entries[i].keys, k)
			}
		}
	}
	return entries
}

// legend is a table of entries, filled column by column.
type legend struct {
	entries []legendEntry
	size    point
}

// newLegend arranges entries in so many rows, wrapping labels that alone exceed the width.
func newLegend(entries []legendEntry, rows int, width float64) legend {
	l := legend{entries: slices.Clone(entries)}
	for column := range slices.Chunk(l.entries, rows) {
		x, y := l.size.x, 0.0
		if x > 0 {
			x += columnGap
		}
		for i := range column {
			e := &column[i]
			e.label = wrap(e.keys[0].label, smallSize, max(width-sampleWidth-sampleGap, 30))
			height := e.label.size.y + 2
			e.at = point{x, -y - height/2}
			y += height
			l.size = point{max(l.size.x, x+sampleWidth+sampleGap+e.label.size.x), max(l.size.y, y)}
		}
	}
	return l
}

// flatLegend arranges entries in the fewest rows that fit a width.
func flatLegend(entries []legendEntry, width float64) legend {
	for rows := 1; ; rows += 1 + rows/8 {
		if l := newLegend(entries, rows, width); l.size.x <= width || rows >= len(entries) {
			return l
		}
	}
}

func (l legend) draw(c canvas, upperLeft point) {
	for _, e := range l.entries {
		at := upperLeft.add(e.at)
		for _, k := range e.keys {
			k.draw(c, at.add(point{x: sampleWidth / 2}))
		}
		e.label.draw(c, rgb(ink), at.add(point{x: sampleWidth + sampleGap}), point{0, 0.5}, false)
	}
}
