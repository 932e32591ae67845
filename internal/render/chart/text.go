package chart

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Escape returns markup that shows s as it is, on one line.
func Escape(s string) string {
	var b strings.Builder
	for _, r := range s {
		if strings.ContainsRune(`\_^{}`, r) {
			b.WriteByte('\\')
		}
		if unicode.IsControl(r) {
			r = ' '
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Heights as fractions of the font size.
const capHeight, descent, linePitch = 0.72, 0.21, 1.3

// unlimited is a width at which no text wraps.
const unlimited = 1e9

// lettering returns the style of centred text that wraps at a width.
func lettering(size, width vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Size: size}, XAlign: text.XCenter, YAlign: text.YCenter, Handler: markup{width: width}}
}

func colored(style text.Style, paint color.Color) text.Style {
	style.Color = paint
	return style
}

// measure returns the size of unwrapped text.
func measure(s string, size vg.Length) vg.Point {
	return lettering(size, unlimited).Rectangle(s).Size()
}

// markup is the [text.Handler] of the package's markup; plot's own have no
// scripts in running text, no second font and no wrapping. It presents a text
// as one box without descent, with equal room above the capitals and below the
// baseline, which centres digits on their ticks.
type markup struct {
	width  vg.Length
	margin vg.Point // free on each side
}

func (markup) Cache() *font.Cache             { return font.DefaultCache }
func (markup) Extents(font.Font) font.Extents { return font.Extents{} }
func (markup) Lines(s string) []string        { return []string{s} }

func (m markup) Box(s string, f font.Font) (width, height, depth vg.Length) {
	if s == "" {
		return 0, 0, 0
	}
	lines := wrap(s, f.Size, m.width)
	for _, line := range lines {
		width = max(width, span(line))
	}
	height = (vg.Length(len(lines)-1)*linePitch + capHeight + 2*descent) * f.Size
	return width + 2*m.margin.X, height + 2*m.margin.Y, 0
}

func (m markup) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	size := style.Font.Size
	width, height, _ := m.Box(s, style.Font)
	at.X += vg.Length(style.XAlign+0.5) * width
	at.Y += vg.Length(style.YAlign+1)*height - m.margin.Y - (capHeight+descent)*size
	c.SetColor(style.Color)
	for _, line := range wrap(s, size, m.width) {
		for rest := line; len(rest) > 0; {
			first, run := rest[0], []rune{}
			for len(rest) > 0 && rest[0].size == first.size && rest[0].at.Y == first.at.Y {
				run, rest = append(run, rest[0].rune), rest[1:]
			}
			start := at.Add(first.at).Sub(vg.Point{X: line[0].at.X + span(line)/2})
			c.FillString(font.Face{Font: font.Font{Size: first.size}, Face: typefaces()[0]}, start, string(run))
		}
		at.Y -= linePitch * size
	}
}

// glyph is a rune set at a size, with the start of its baseline at a place.
type glyph struct {
	rune          rune
	at            vg.Point
	size, advance vg.Length
}

// wrap sets markup within a width. A line of the markup is broken at spaces
// into at most three, and what still does not fit ends in an ellipsis.
func wrap(s string, size, width vg.Length) (lines [][]glyph) {
	for source := range strings.SplitSeq(s, "\n") {
		set := setter{source: []rune(source), glyphs: make([]glyph, 0, len(source))}
		set.group(vg.Point{}, size, 0)
		rest := set.glyphs
		for spare := 2; spare > 0 && span(rest) > width; spare-- {
			cut := 0
			for i, g := range rest {
				if g.rune == ' ' && g.size == size && (cut == 0 || g.at.X-rest[0].at.X <= width) {
					cut = i
				}
			}
			if cut == 0 {
				break
			}
			lines, rest = append(lines, shorten(rest[:cut], size, width)), rest[cut+1:]
		}
		lines = append(lines, shorten(rest, size, width))
	}
	return lines
}

// span returns the width of a line.
func span(line []glyph) (width vg.Length) {
	for _, g := range line {
		width = max(width, g.at.X+g.advance-line[0].at.X)
	}
	return width
}

// shorten ends a line that is wider than width with an ellipsis, one em wide.
func shorten(line []glyph, size, width vg.Length) []glyph {
	if len(line) == 0 || span(line) <= width {
		return line
	}
	n := 0
	for n < len(line)-1 && line[n].at.X+line[n].advance-line[0].at.X+size <= width {
		n++
	}
	return append(line[:n:n], glyph{'…', vg.Point{X: line[n].at.X}, size, size})
}

// setter turns one line of markup into glyphs.
type setter struct {
	source []rune // what is still to be read
	glyphs []glyph
}

// group sets the source from a place on, up to the brace that closes the script
// it is in, and returns where it ends. A subscript and a superscript of one
// letter stand above each other.
func (s *setter) group(at vg.Point, size vg.Length, depth int) vg.Length {
	const deepest = 3
	scripts := at // where scripts of the last character start
	for len(s.source) > 0 {
		r := s.source[0]
		s.source = s.source[1:]
		switch {
		case r == '}' && depth > 0:
			return at.X
		case (r == '_' || r == '^') && depth < deepest && len(s.source) > 0 && s.source[0] == '{':
			s.source = s.source[1:]
			shift := vg.Point{X: 0.03, Y: 0.4}
			if r == '_' {
				shift.Y = -0.2
			}
			at.X = max(at.X, s.group(scripts.Add(shift.Scale(size)), 0.72*size, depth+1))
			continue
		case r == '\\' && len(s.source) > 0:
			r, s.source = s.source[0], s.source[1:]
		case r == '-' && depth > 0:
			r = '−'
		}
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff { // XML has none of these
			r = ' '
		}
		g := glyph{r, at, size, lookUp(r).advance * size}
		s.glyphs = append(s.glyphs, g)
		at.X += g.advance
		scripts = at
	}
	return at.X
}
