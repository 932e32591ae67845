package chart

import (
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// typefaces returns the fonts in order of preference: DejaVu has the
// mathematical signs that Liberation lacks.
var typefaces = sync.OnceValue(func() []*sfnt.Font {
	return []*sfnt.Font{must(sfnt.Parse(liberationsansregular.TTF)), must(sfnt.Parse(dejavusans.TTF))}
})

// must is for calls that only a mistake in this package can make fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic("chart: " + err.Error())
	}
	return v
}

// character is the shape of a rune at size 1.
type character struct {
	outline vg.Path
	ink     vg.Rectangle
	advance vg.Length
}

var characters sync.Map // from rune to *character

// lookUp finds r in the first font that has it, or else gives the replacement character.
func lookUp(r rune) *character {
	known, _ := characters.Load(r)
	if c, ok := known.(*character); ok {
		return c
	}
	for _, face := range typefaces() {
		if index, err := face.GlyphIndex(nil, r); err == nil && index != 0 {
			c := readCharacter(face, index)
			characters.Store(r, c)
			return c
		}
	}
	return lookUp(unicode.ReplacementChar)
}

func readCharacter(face *sfnt.Font, index sfnt.GlyphIndex) *character {
	em := fixed.Int26_6(face.UnitsPerEm()) // the size at which nothing is rounded
	point := func(x, y fixed.Int26_6) vg.Point {
		return vg.Point{X: vg.Length(x), Y: vg.Length(-y)}.Scale(1 / vg.Length(em))
	}
	segments := must(face.LoadGlyph(nil, index, em, nil))
	box := segments.Bounds()
	c := &character{
		ink:     vg.Rectangle{Min: point(box.Min.X, box.Max.Y), Max: point(box.Max.X, box.Min.Y)},
		advance: point(must(face.GlyphAdvance(nil, index, em, font.HintingNone)), 0).X,
	}
	for _, s := range segments {
		p, q := point(s.Args[0].X, s.Args[0].Y), point(s.Args[1].X, s.Args[1].Y)
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			c.outline.Move(p)
		case sfnt.SegmentOpLineTo:
			c.outline.Line(p)
		default: // TrueType's curves are quadratic, which vgpdf draws wrongly
			c.outline.CubeTo(toward(p, c.outline[len(c.outline)-1].Pos, 1.0/3), toward(p, q, 1.0/3), q)
		}
	}
	return c
}

// fillOutlines draws s with its baseline starting at a place.
func fillOutlines(c vg.Canvas, size vg.Length, at vg.Point, s string) {
	var top vg.Point // the middle of the top of the last character's ink
	var path vg.Path
	for _, r := range s {
		shape, origin := lookUp(r), at
		middle := (shape.ink.Min.X + shape.ink.Max.X) / 2
		if unicode.Is(unicode.Mn, r) && shape.ink.Min.Y > 0 && top != (vg.Point{}) { // an accent, such as the bar of a mean
			origin = top.Add(vg.Point{X: -middle, Y: 0.08 - shape.ink.Min.Y}.Scale(size))
		}
		place := func(p vg.Point) vg.Point { return origin.Add(p.Scale(size)) }
		path = path[:0]
		for _, step := range shape.outline {
			if step.Type == vg.CurveComp {
				path.CubeTo(place(step.Control[0]), place(step.Control[1]), place(step.Pos))
			} else {
				path = append(path, vg.PathComp{Type: step.Type, Pos: place(step.Pos)})
			}
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		top = place(vg.Point{X: middle, Y: shape.ink.Max.Y})
		at.X += shape.advance * size
	}
}
