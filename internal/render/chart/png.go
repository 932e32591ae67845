package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"slices"

	"golang.org/x/image/vector"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dpi = 200

// pngCanvas is vgimg's canvas, made quick on long paths and sharp on pictures.
type pngCanvas struct {
	*vgimg.Canvas
	paint  color.Color
	dashes []vg.Length
}

func newPNG(size vg.Point) backEnd {
	return &pngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dpi))}
}

func (c *pngCanvas) SetColor(paint color.Color) {
	c.paint = paint
	c.Canvas.SetColor(paint)
}

func (c *pngCanvas) SetLineDash(dashes []vg.Length, offset vg.Length) {
	c.dashes = dashes
	c.Canvas.SetLineDash(dashes, offset)
}

// Stroke draws a polyline in short overlapping stretches: vgimg's time is
// quadratic in how often a path crosses one row of pixels.
func (c *pngCanvas) Stroke(path vg.Path) {
	const stretch = 32
	var drawn vg.Length
	for len(path) > stretch {
		c.Canvas.Stroke(path[:stretch])
		for i := range stretch - 2 {
			drawn += norm(path[i+1].Pos.Sub(path[i].Pos))
		}
		path = path[stretch-2:]
		path[0].Type = vg.MoveComp
		c.Canvas.SetLineDash(c.dashes, drawn)
	}
	c.Canvas.Stroke(path)
	c.Canvas.SetLineDash(c.dashes, 0)
}

// Fill gives translucent polygons to a rasterizer whose time is linear in the
// outline, which for a ragged band crosses each row hundreds of times.
func (c *pngCanvas) Fill(path vg.Path) {
	if _, _, _, alpha := c.paint.RGBA(); alpha == 0xffff || curved(path) {
		c.Canvas.Fill(path)
		return
	}
	path = slices.DeleteFunc(path, func(step vg.PathComp) bool { return step.Type == vg.CloseComp })
	var bounds image.Rectangle
	for _, step := range path {
		x, y := c.inPixels(step.Pos)
		bounds = bounds.Union(image.Rect(int(x), int(y), int(x)+2, int(y)+2))
	}
	if bounds = bounds.Intersect(c.Image().Bounds()); bounds.Empty() {
		return
	}
	r := vector.NewRasterizer(bounds.Dx(), bounds.Dy())
	trace := r.MoveTo
	for _, step := range path {
		x, y := c.inPixels(step.Pos)
		trace(x-float32(bounds.Min.X), y-float32(bounds.Min.Y))
		trace = r.LineTo
	}
	r.ClosePath()
	r.Draw(c.Image(), bounds, image.NewUniform(c.paint), image.Point{})
}

// inPixels returns the place of p in the image, where y runs downwards.
func (c *pngCanvas) inPixels(p vg.Point) (x, y float32) {
	_, height := c.Size()
	return float32(p.X / pixel), float32((height - p.Y) / pixel)
}

// FillString fills outlines, which are as sharp turned as upright.
func (c *pngCanvas) FillString(face font.Face, at vg.Point, s string) {
	fillOutlines(c.Canvas, face.Font.Size, at, s)
}

func (*pngCanvas) pixels(r vg.Rectangle) image.Rectangle { return pixelsAt(dpi, r) }

// pixelsAt returns the bounds of a picture that covers r at so many dots per inch.
func pixelsAt(density float64, r vg.Rectangle) image.Rectangle {
	count := func(l vg.Length) int { return max(1, int(math.Round(l.Dots(density)))) }
	return image.Rect(0, 0, count(r.Size().X), count(r.Size().Y))
}

// DrawImage copies pixel for pixel, which keeps the edges of cells sharp.
func (c *pngCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	x, y := c.inPixels(vg.Point{X: r.Min.X, Y: r.Max.Y})
	draw.Draw(c.Image(), picture.Bounds().Add(image.Pt(int(x+0.5), int(y+0.5))), picture, image.Point{}, draw.Over)
}

func (c *pngCanvas) encode() ([]byte, error) {
	var b bytes.Buffer
	if err := png.Encode(&b, c.Image()); err != nil {
		return nil, err
	}
	// A pHYs chunk after the header tells LaTeX and word processors the true size.
	const headerEnd, perMetre = 33, dpi * 10000 / 254
	body := append(binary.BigEndian.AppendUint64([]byte("pHYs"), perMetre<<32|perMetre), 1)
	chunk := binary.BigEndian.AppendUint32(append([]byte{0, 0, 0, 9}, body...), crc32.ChecksumIEEE(body))
	return slices.Insert(b.Bytes(), headerEnd, chunk...), nil
}
