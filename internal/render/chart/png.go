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

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dpi = 200

// pngCanvas draws on gonum/plot's raster canvas.
type pngCanvas struct {
	to   *vgimg.Canvas
	size point
	path vg.Path // reused
}

func newPNGCanvas(size point) *pngCanvas {
	return &pngCanvas{size: size, to: vgimg.NewWith(vgimg.UseWH(vg.Length(size.x), vg.Length(size.y)), vgimg.UseDPI(dpi))}
}

func (p point) vg() vg.Point { return vg.Point{X: vg.Length(p.x), Y: vg.Length(p.y)} }

func (c *pngCanvas) trace(offset point, lines ...[]point) vg.Path {
	c.path = c.path[:0]
	for _, line := range lines {
		c.path.Move(line[0].add(offset).vg())
		for _, p := range line[1:] {
			c.path.Line(p.add(offset).vg())
		}
	}
	return c.path
}

func (c *pngCanvas) use(p pen, dashOffset float64) {
	var dashes []vg.Length
	for _, d := range p.dash.lengths() {
		dashes = append(dashes, vg.Length(d))
	}
	c.to.SetColor(p.color)
	c.to.SetLineWidth(vg.Length(p.width))
	c.to.SetLineDash(dashes, vg.Length(dashOffset))
}

// stroke draws lines in short overlapping stretches: the rasterizer's
// time is quadratic in how often a path crosses one row of pixels.
func (c *pngCanvas) stroke(p pen, lines ...[]point) {
	const stretch = 32
	for _, line := range lines {
		if n := len(line); n > 2 && line[0] == line[n-1] && p.dash == Solid {
			line = append(line[:n:n], line[0].toward(line[1], min(1, 1.5/line[1].sub(line[0]).norm()))) // turn the last corner
		}
		for drawn := 0.0; ; line = line[stretch-2:] {
			c.use(p, drawn)
			c.to.Stroke(c.trace(point{}, line[:min(stretch, len(line))]))
			if len(line) <= stretch {
				break
			}
			for i := range stretch - 2 {
				drawn += line[i+1].sub(line[i]).norm()
			}
		}
	}
}

// fill uses a rasterizer whose time is linear in the outline, which for a ragged
// band crosses each row of pixels hundreds of times.
func (c *pngCanvas) fill(paint color.NRGBA, polygon []point) {
	var bounds image.Rectangle
	for _, p := range polygon {
		p = c.inPixels(p)
		bounds = bounds.Union(image.Rect(int(p.x), int(p.y), int(p.x)+2, int(p.y)+2))
	}
	if bounds = bounds.Intersect(c.to.Image().Bounds()); bounds.Empty() {
		return
	}
	r := vector.NewRasterizer(bounds.Dx(), bounds.Dy())
	step := r.MoveTo
	for _, p := range polygon {
		p = c.inPixels(p)
		step(float32(p.x)-float32(bounds.Min.X), float32(p.y)-float32(bounds.Min.Y))
		step = r.LineTo
	}
	r.ClosePath()
	r.Draw(c.to.Image(), bounds, image.NewUniform(paint), image.Point{})
}

// inPixels returns the place of p in the image, where y runs downwards.
func (c *pngCanvas) inPixels(p point) point { return point{p.x, c.size.y - p.y}.times(1 / pixel) }

func (c *pngCanvas) stamp(paint color.NRGBA, s symbol, at []point) {
	c.use(pen{color: paint, width: symbolLine}, 0)
	for _, p := range at {
		if s.filled {
			c.to.Fill(c.trace(p, s.paths...))
		} else {
			c.to.Stroke(c.trace(p, s.paths...))
		}
	}
}

// text fills the glyphs' outlines, which are as sharp turned as upright.
func (c *pngCanvas) text(paint color.NRGBA, t text, origin point, turned bool) {
	c.path = c.path[:0]
	for _, g := range t.glyphs {
		for _, s := range g.outline() {
			arg := func(i int) vg.Point { return onPage(g.at.add(g.point(s.Args[i]).times(g.size)), origin, turned).vg() }
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				c.path.Move(arg(0))
			case sfnt.SegmentOpLineTo:
				c.path.Line(arg(0))
			default: // TrueType has only quadratic curves
				c.path.QuadTo(arg(0), arg(1))
			}
		}
	}
	c.to.SetColor(paint)
	c.to.Fill(c.path)
}

// raster copies pixel for pixel, which keeps the edges of cells sharp.
func (c *pngCanvas) raster(r rect, paint func(width, height int) *image.Paletted) {
	picture := paint(pixels(r, dpi))
	upperLeft := c.inPixels(point{r.min.x, r.max.y})
	corner := image.Pt(int(math.Round(upperLeft.x)), int(math.Round(upperLeft.y)))
	draw.Draw(c.to.Image(), picture.Rect.Add(corner), picture, image.Point{}, draw.Over)
}

func (c *pngCanvas) encode() ([]byte, error) {
	var b bytes.Buffer
	if err := png.Encode(&b, c.to.Image()); err != nil {
		return nil, err
	}
	// A pHYs chunk after the header tells LaTeX and word processors the true size.
	const headerEnd, perMetre = 33, dpi * 10000 / 254
	body := append(binary.BigEndian.AppendUint64([]byte("pHYs"), perMetre<<32|perMetre), 1)
	chunk := binary.BigEndian.AppendUint32(append([]byte{0, 0, 0, 9}, body...), crc32.ChecksumIEEE(body))
	return slices.Insert(b.Bytes(), headerEnd, chunk...), nil
}
