package chart

import (
	"image/color"
	"math"
	"strings"
	"unicode"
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

// glyph is a character set at a size, with the start of its baseline at a place.
type glyph struct {
	character
	at            point
	size, advance float64
	breaks        bool // a space where a line may end
}

// text is a block of glyphs, placed from its lower left corner.
type text struct {
	glyphs []glyph
	size   point
}

func (t text) empty() bool { return len(t.glyphs) == 0 }

// draw puts the anchor of the block, in fractions of its size on the page, at a place.
func (t text) draw(c canvas, paint color.NRGBA, at, anchor point, turned bool) {
	switch {
	case t.empty():
	case turned:
		c.text(paint, t, at.add(point{(1 - anchor.x) * t.size.y, -anchor.y * t.size.x}), true)
	default:
		c.text(paint, t, at.sub(point{anchor.x * t.size.x, anchor.y * t.size.y}), false)
	}
}

// onPage returns where the point p of a block lies, for the canvas's text method.
func onPage(p, origin point, turned bool) point {
	if turned {
		p = point{-p.y, p.x}
	}
	return origin.add(p)
}

// typeset sets markup with its lines centred.
func typeset(markup string, size float64) text { return wrap(markup, size, math.Inf(1)) }

// wrap is typeset within a width. A line of the markup is broken at spaces into
// at most three, and what still does not fit ends in an ellipsis.
func wrap(markup string, size, width float64) text {
	if markup == "" {
		return text{}
	}
	var lines [][]glyph
	for source := range strings.SplitSeq(markup, "\n") {
		s := setter{source: []rune(source)}
		s.group(0, 0, size, 0)
		rest := s.glyphs
		for spare := 2; spare > 0 && span(rest) > width; spare-- {
			cut := 0
			for i, g := range rest {
				if g.breaks && (cut == 0 || g.at.x-rest[0].at.x <= width) {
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

	// Equal room above the capitals and below the baseline centres digits on their ticks.
	pitch := 1.3 * size
	t := text{size: point{y: float64(len(lines)-1)*pitch + (capHeight+2*descent)*size}}
	for _, line := range lines {
		t.size.x = max(t.size.x, span(line))
	}
	for i, line := range lines {
		for _, g := range line {
			g.at = g.at.add(point{(t.size.x-span(line))/2 - line[0].at.x, float64(len(lines)-1-i)*pitch + descent*size})
			t.glyphs = append(t.glyphs, g)
		}
	}
	return t
}

// span returns the width of a line.
func span(line []glyph) float64 {
	width := 0.0
	for _, g := range line {
		width = max(width, g.at.x+g.advance-line[0].at.x)
	}
	return width
}

// shorten ends a line that is wider than width with an ellipsis, one em wide.
func shorten(line []glyph, size, width float64) []glyph {
	if span(line) <= width {
		return line
	}
	n := 0
	for n < len(line)-1 && line[n].at.x+line[n].advance-line[0].at.x+size <= width {
		n++
	}
	return append(line[:n:n], glyph{character: lookUp('…'), at: point{x: line[n].at.x}, size: size, advance: size})
}

// setter turns one line of markup into glyphs.
type setter struct {
	source []rune // what is still to be read
	glyphs []glyph
}

// group sets the source from x on, up to the brace that closes the script it is
// in, and returns where it ends. A subscript and a superscript of one letter
// stand above each other.
func (s *setter) group(x, baseline, size float64, depth int) float64 {
	const deepest = 3
	scripts := x // where scripts of the last character start
	for len(s.source) > 0 {
		r := s.source[0]
		s.source = s.source[1:]
		switch {
		case r == '}' && depth > 0:
			return x
		case (r == '_' || r == '^') && depth < deepest && len(s.source) > 0 && s.source[0] == '{':
			s.source = s.source[1:]
			shift := 0.4
			if r == '_' {
				shift = -0.2
			}
			x = max(x, s.group(scripts+0.03*size, baseline+shift*size, 0.72*size, depth+1))
			continue
		case r == '\\' && len(s.source) > 0:
			r, s.source = s.source[0], s.source[1:]
		case r == '-' && depth > 0:
			r = '−'
		}
		if unicode.IsControl(r) {
			r = ' '
		}
		g := glyph{character: lookUp(r), at: point{x, baseline}, size: size, breaks: r == ' ' && depth == 0}
		box, advance := g.metrics()
		if unicode.Is(unicode.Mn, g.rune) && len(s.glyphs) > 0 && box.min.y > 0 {
			// An accent, such as the bar of a mean, goes above the ink before it.
			base := s.glyphs[len(s.glyphs)-1]
			under, _ := base.metrics()
			g.at = base.at.add(point{under.centre().x - box.centre().x, under.max.y + 0.08 - box.min.y}.times(size))
		} else {
			g.advance = advance * size
		}
		s.glyphs = append(s.glyphs, g)
		x += g.advance
		scripts = x
	}
	return x
}
