package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"github.com/klauspost/compress/zlib"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dpi = 200

// pngCanvas is vgimg's canvas, made quick on long paths and sharp on pictures.
type pngCanvas struct {
	*vgimg.Canvas
	picture *image.RGBA
	paint   color.Color
	dashes  []vg.Length
}

func newPNG(size vg.Point) backEnd {
	// With a context of its own making, vgimg would allocate the picture twice and copy it.
	picture := image.NewRGBA(pixelsAt(dpi, vg.Rectangle{Max: size}))
	context := gg.NewContextForRGBA(picture)
	context.SetLineCapButt()
	context.InvertY()
	return &pngCanvas{Canvas: vgimg.NewWith(vgimg.UseImageWithContext(picture, context), vgimg.UseDPI(dpi)), picture: picture}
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

// encode writes the rows unfiltered, as suits flat colours. image/png would try five
// filters on each row, and take several times as long.
func (c *pngCanvas) encode() ([]byte, error) {
	var packed bytes.Buffer
	size, w := c.picture.Rect.Size(), zlib.NewWriter(&packed)
	row := make([]byte, 1+3*size.X) // the filter's number, and then red, green and blue
	for from := range slices.Chunk(c.picture.Pix, c.picture.Stride) {
		for x := range size.X {
			*(*[3]byte)(row[1+3*x:]) = [3]byte(from[4*x:])
		}
		if _, err := w.Write(row); err != nil {
			return nil, err
		}
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	const depth, trueColor, perMetre, metres = 8, 2, dpi * 10000 / 254, 1
	pair := func(x, y int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(x)<<32|uint64(y)) }
	return slices.Concat(
		[]byte("\x89PNG\r\n\x1a\n"),
		pngChunk("IHDR", append(pair(size.X, size.Y), depth, trueColor, 0, 0, 0)),
		pngChunk("pHYs", append(pair(perMetre, perMetre), metres)), // tells LaTeX and word processors the true size
		pngChunk("IDAT", packed.Bytes()),
		pngChunk("IEND", nil),
	), nil
}

func pngChunk(name string, content []byte) []byte {
	chunk := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(content))), []byte(name), content)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}
