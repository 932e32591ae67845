package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
)

// pdfCanvas writes the operators of one page, and gathers what they refer to.
type pdfCanvas struct {
	size      point
	content   bytes.Buffer
	opacities []uint8
	pictures  []*image.Paletted
	fonts     []*pdfFont
}

// pdfDensity is the resolution of fields and clouds, in dots per inch.
const pdfDensity = 300

func newPDFCanvas(size point) *pdfCanvas {
	c := &pdfCanvas{size: size}
	c.op("1 j") // round joins
	return c
}

// op writes an operator after its operands, which are rounded to a hundredth.
func (c *pdfCanvas) op(name string, operands ...float64) {
	b := c.content.AvailableBuffer()
	for _, v := range operands {
		b = append(strconv.AppendFloat(b, math.Round(100*v)/100, 'f', -1, 64), ' ')
	}
	c.content.Write(append(append(b, name...), '\n'))
}

func (c *pdfCanvas) use(p pen) {
	if !slices.Contains(c.opacities, p.color.A) {
		c.opacities = append(c.opacities, p.color.A)
	}
	paint := fmt.Sprintf("%.3f %.3f %.3f", float64(p.color.R)/255, float64(p.color.G)/255, float64(p.color.B)/255)
	fmt.Fprintf(&c.content, "/A%d gs %s RG %s rg %g w %v 0 d\n", p.color.A, paint, paint, p.width, p.dash.lengths())
}

func (c *pdfCanvas) trace(lines ...[]point) {
	for _, line := range lines {
		c.op("m", line[0].x, line[0].y)
		for _, p := range line[1:] {
			c.op("l", p.x, p.y)
		}
		if len(line) > 2 && line[0] == line[len(line)-1] {
			c.op("h")
		}
	}
}

func (c *pdfCanvas) stroke(p pen, lines ...[]point) {
	c.use(p)
	for _, line := range lines {
		c.trace(line)
		c.op("S")
	}
}

func (c *pdfCanvas) fill(paint color.NRGBA, polygon []point) {
	c.use(pen{color: paint})
	c.trace(polygon)
	c.op("f")
}

// stamp repeats the same operators after each shift, which compresses to almost nothing.
func (c *pdfCanvas) stamp(paint color.NRGBA, s symbol, at []point) {
	var shape pdfCanvas
	shape.trace(s.paths...)
	if s.filled {
		shape.op("f Q")
	} else {
		shape.op("S Q")
	}
	c.use(pen{color: paint, width: symbolLine})
	for _, p := range at {
		c.op("q")
		c.op("cm", 1, 0, 0, 1, p.x, p.y)
		c.content.Write(shape.content.Bytes())
	}
}

func (c *pdfCanvas) text(paint color.NRGBA, t text, origin point, turned bool) {
	c.use(pen{color: paint})
	c.op("BT")
	along := onPage(point{1, 0}, point{}, turned)
	for rest := t.glyphs; len(rest) > 0; {
		first := rest[0]
		n := 1 // a run of glyphs that follow each other in one font
		for n < len(rest) && rest[n].face == first.face && rest[n].size == first.size &&
			rest[n].at.sub(rest[n-1].at).sub(point{x: rest[n-1].advance}).norm() < 1e-6 {
			n++
		}
		font, at := c.font(first.face), onPage(first.at, origin, turned)
		fmt.Fprintf(&c.content, "/%s %.2f Tf ", first.face.name, first.size)
		c.op("Tm <", along.x, along.y, -along.y, along.x, at.x, at.y)
		for _, g := range rest[:n] {
			fmt.Fprintf(&c.content, "%04X", font.code(g.character))
		}
		c.op("> Tj")
		rest = rest[n:]
	}
	c.op("ET")
}

func (c *pdfCanvas) font(face *typeface) *pdfFont {
	for _, f := range c.fonts {
		if f.face == face {
			return f
		}
	}
	c.fonts = append(c.fonts, &pdfFont{face: face})
	return c.fonts[len(c.fonts)-1]
}

func (c *pdfCanvas) raster(r rect, paint func(width, height int) *image.Paletted) {
	c.use(framePen()) // opaque
	c.op("q")
	c.op("cm", r.size().x, 0, 0, r.size().y, r.min.x, r.min.y)
	fmt.Fprintf(&c.content, "/I%d Do Q\n", len(c.pictures))
	c.pictures = append(c.pictures, paint(pixels(r, pdfDensity)))
}

func (c *pdfCanvas) encode() ([]byte, error) {
	var file pdfFile
	var states, pictures, fonts strings.Builder
	for _, a := range c.opacities {
		fmt.Fprintf(&states, "/A%d<</CA %.3f/ca %.3[2]f>>", a, float64(a)/255)
	}
	for i, p := range c.pictures {
		fmt.Fprintf(&pictures, "/I%d %s", i, file.picture(p))
	}
	for _, f := range c.fonts {
		ref, err := f.embed(&file)
		if err != nil {
			return nil, fmt.Errorf("embedding the font %s: %w", f.face.name, err)
		}
		fmt.Fprintf(&fonts, "/%s %s", f.face.name, ref)
	}
	return file.finish(fmt.Sprintf("/MediaBox[0 0 %.2f %.2f]/Contents %s/Resources<</ExtGState<<%s>>/XObject<<%s>>/Font<<%s>>>>",
		c.size.x, c.size.y, file.stream("", c.content.Bytes()), &states, &pictures, &fonts)), nil
}
