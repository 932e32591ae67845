package chart

import (
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// typeface is an embedded font. It is read-only, and so safe to share.
type typeface struct {
	name string
	ttf  []byte
	font *sfnt.Font
}

// typefaces returns the fonts in order of preference: DejaVu has the
// mathematical signs that Liberation lacks. They are parsed on first use.
var typefaces = sync.OnceValue(func() []*typeface {
	faces := []*typeface{
		{name: "LiberationSans", ttf: liberationsansregular.TTF},
		{name: "DejaVuSans", ttf: dejavusans.TTF},
	}
	for _, t := range faces {
		parsed, err := sfnt.Parse(t.ttf)
		if err != nil {
			panic("chart: embedded font " + t.name + ": " + err.Error())
		}
		t.font = parsed
	}
	return faces
})

// Heights as fractions of the font size.
const (
	capHeight = 0.72
	descent   = 0.21
)

// character is a rune and the font that draws it.
type character struct {
	rune  rune
	face  *typeface
	index sfnt.GlyphIndex
}

// lookUp finds r in the first font that has it, or else gives the replacement
// character. The PDF's two-byte codes end at U+FFFF.
func lookUp(r rune) character {
	for _, t := range typefaces() {
		if index, err := t.font.GlyphIndex(nil, r); err == nil && index != 0 && r <= 0xffff {
			return character{r, t, index}
		}
	}
	return lookUp('\uFFFD')
}

// em is the size at which the font's outlines are read without rounding.
func (c character) em() fixed.Int26_6 { return fixed.Int26_6(c.face.font.UnitsPerEm()) }

// metrics returns the box around the character's ink and its advance, at size 1.
func (c character) metrics() (box rect, advance float64) {
	b, a, err := c.face.font.GlyphBounds(nil, c.index, c.em(), font.HintingNone)
	if err != nil {
		return rect{}, 0
	}
	low, high := c.point(b.Min), c.point(b.Max)
	return rect{point{low.x, high.y}, point{high.x, low.y}}, float64(a) / float64(c.em())
}

// outline returns the character's contours, whose points c.point converts.
func (c character) outline() sfnt.Segments {
	segments, err := c.face.font.LoadGlyph(nil, c.index, c.em(), nil)
	if err != nil {
		return nil
	}
	return segments
}

// point converts a point of the font's outlines to size 1, with y upwards.
func (c character) point(p fixed.Point26_6) point {
	return point{float64(p.X), -float64(p.Y)}.times(1 / float64(c.em()))
}
