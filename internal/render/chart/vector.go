package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// printDensity is the resolution of fields and clouds in a PDF, in dots per inch.
const printDensity = 300

// steadyPDF keeps the time and the order of Go's maps out of every PDF. vgpdf
// hides its document, so only fpdf's defaults can do that.
var steadyPDF = sync.OnceFunc(func() {
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
})

// pdfCanvas is vgpdf's canvas, with true colours and all of Unicode.
type pdfCanvas struct {
	*vgpdf.Canvas
	widths map[int]bool // of the pictures so far
}

func newPDF(size vg.Point) backEnd {
	steadyPDF()
	return pdfCanvas{vgpdf.New(size.X, size.Y), map[int]bool{}}
}

// SetColor does not premultiply: vgpdf applies the opacity to the channels as
// it finds them, which would darken a translucent colour.
func (c pdfCanvas) SetColor(paint color.Color) {
	if straight, ok := paint.(color.NRGBA); ok {
		paint = color.RGBA(straight)
	}
	c.Canvas.SetColor(paint)
}

// FillString fills outlines, since vgpdf's fonts hold Windows-1252 only.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	fillOutlines(c, face.Font.Size, at, s)
}

func (c pdfCanvas) Fill(path vg.Path) { c.trace(path, c.Canvas.Fill) }

// Stroke breaks a line where it turns by more than 120°. vgpdf mitres its
// corners, which would lengthen every spike of a trace.
func (c pdfCanvas) Stroke(path vg.Path) {
	var broken vg.Path
	for i, step := range path {
		if i >= 2 && step.Type == vg.LineComp {
			corner := path[i-1].Pos
			if in, out := corner.Sub(path[i-2].Pos), step.Pos.Sub(corner); in.Dot(out) < -norm(in)*norm(out)/2 {
				broken.Move(corner)
			}
		}
		broken = append(broken, step)
	}
	c.trace(broken, c.Canvas.Stroke)
}

// trace draws a letter or a round marker about its first point, so that its
// repetitions compress. Circles become Bézier curves, since vgpdf paints an arc
// in the middle of another path, which PDF forbids.
func (c pdfCanvas) trace(path vg.Path, paint func(vg.Path)) {
	if !curved(path) {
		paint(path)
		return
	}
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(100*l.Points()) / 100) }
	origin := path[0].Pos
	local := func(p vg.Point) vg.Point { return vg.Point{X: round(p.X - origin.X), Y: round(p.Y - origin.Y)} }
	var shape vg.Path
	for _, step := range path {
		switch step.Type {
		case vg.ArcComp:
			const handle = 0.5523 // 4(√2 − 1)/3
			from := vg.Point{X: step.Radius}
			for range 4 {
				to := perpendicular(from)
				shape.CubeTo(local(step.Pos.Add(from).Add(to.Scale(handle))), local(step.Pos.Add(to).Add(from.Scale(handle))), local(step.Pos.Add(to)))
				from = to
			}
		case vg.CurveComp:
			shape.CubeTo(local(step.Control[0]), local(step.Control[1]), local(step.Pos))
		default:
			shape = append(shape, vg.PathComp{Type: step.Type, Pos: local(step.Pos)})
		}
	}
	c.Push()
	c.Translate(vg.Point{X: round(origin.X), Y: round(origin.Y)})
	paint(shape)
	c.Pop()
}

func curved(path vg.Path) bool {
	return slices.ContainsFunc(path, func(step vg.PathComp) bool { return step.Type == vg.ArcComp || step.Type == vg.CurveComp })
}

// pixels gives each picture a width of its own: fpdf sorts them by width, and
// writes those that tie in random order.
func (c pdfCanvas) pixels(r vg.Rectangle) image.Rectangle {
	bounds := pixelsAt(printDensity, r)
	for c.widths[bounds.Max.X] {
		bounds.Max.X++
	}
	c.widths[bounds.Max.X] = true
	return bounds
}

// DrawImage undoes vgpdf's turning pictures upside down, and its tinting them
// with the opacity of the last colour.
func (c pdfCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	c.SetColor(color.Black)
	c.Push()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, picture)
	c.Pop()
}

func (c pdfCanvas) encode() ([]byte, error) {
	var b bytes.Buffer
	_, err := c.WriteTo(&b)
	return b.Bytes(), err
}

// svgCanvas is vgsvg's canvas, which writes text as text.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length // of the texts so far
}

func newSVG(size vg.Point) backEnd { return &svgCanvas{Canvas: vgsvg.New(size.X, size.Y)} }

func (*svgCanvas) pixels(r vg.Rectangle) image.Rectangle { return pixelsAt(dpi, r) }

func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	var width vg.Length
	for _, r := range s {
		width += lookUp(r).advance * face.Font.Size
	}
	c.widths = append(c.widths, width)
	c.Canvas.FillString(face, at, s)
}

// svgRepairs set what vgsvg has no option for: fonts of the same widths for a
// reader who lacks ours, round corners, and pictures that fill their places.
// Each pattern holds a quotation mark or a <, so none can match escaped text.
var svgRepairs = strings.NewReplacer(
	`<svg `, `<svg stroke-linejoin="round" text-rendering="geometricPrecision" style="background:#fff;font-kerning:none" `+
		`font-family="Liberation Sans,Arial,Helvetica,DejaVu Sans,sans-serif" `,
	`"font-family:Liberation Sans;font-variant:none;font-weight:normal;font-style:normal;`, `"`,
	`<image `, `<image preserveAspectRatio="none" `,
	`"data:image/jpg;`, `"data:image/png;`,
)

// encode gives each text its width, or in a wider font it would run into its subscripts.
func (c *svgCanvas) encode() ([]byte, error) {
	var b strings.Builder
	if _, err := c.WriteTo(&b); err != nil {
		return nil, err
	}
	pieces := strings.Split(svgRepairs.Replace(b.String()), "<text ")
	svg := []byte(pieces[0])
	for i, width := range c.widths {
		svg = fmt.Appendf(svg, `<text xml:space="preserve" textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width, pieces[i+1])
	}
	return svg, nil
}
