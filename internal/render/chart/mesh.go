package chart

import (
	"image"
)

// Mesh colours the plane by the values at scattered points, such as the nodes of
// an irregular mesh, with a colour bar beside the panel. Each place has the colour
// of the nearest point. Places outside the points, and holes that are several
// times wider than their spacing, stay white. Of points that share a pixel, the
// last is shown.
type Mesh struct {
	X, Y, Values []float64

	Diverging, Log bool // these and the rest are as for a [Field]
	Min, Max       float64
	BarLabel       string
}

func (m Mesh) validate() error { return sameLength(m.X, m.Y, m.Values) }
func (m Mesh) prepare(v *view) { v.colors = m.colors() }
func (Mesh) key() legendKey    { return legendKey{} }

func (m Mesh) extend(x, y *extent) {
	x.flush(m.X...)
	y.flush(m.Y...)
	x.fractional = true
}

func (m Mesh) colors() *colorScale {
	return newColorScale(Axis{Label: m.BarLabel, Log: m.Log, Min: m.Min, Max: m.Max}, m.Diverging, m.Values)
}

func (m Mesh) draw(f frame) {
	f.picture(f.Rectangle, func(bounds image.Rectangle) image.Image {
		colors := m.colors()
		nodes := image.NewPaletted(bounds, colors.palette)
		for k := range nodes.Pix {
			nodes.Pix[k] = vacant
		}
		width, height := float64(bounds.Dx()), float64(bounds.Dy())
		for i, p := range f.places(m.X, m.Y) {
			if f.Contains(f.onPage(p)) {
				nodes.SetColorIndex(int(min(p.X*width, width-1)), int(min((1-p.Y)*height, height-1)), colors.shade(m.Values[i]))
			}
		}
		return spread(nodes)
	})
}

// A node reaches as far as so many of its neighbours. Among uniformly random
// nodes a place then finds three eighths of the compass empty, and so passes for
// outside, with a probability of about 8 exp(−36·3/8) = 10⁻⁵.
const neighbours = 36

// spread gives each vacant pixel the shade of the nearest node, if that is close
// or if the nodes that reach the pixel surround it.
func spread(nodes *image.Paletted) *image.Paletted {
	type claim struct {
		squared    int32 // 1 + the squared distance to the nearest node; 0 if none reaches
		directions uint8 // a bit for each eighth of the compass from which one does
		close      bool
	}
	width := nodes.Rect.Dx()
	picture, claims := image.NewPaletted(nodes.Rect, nodes.Palette), make([]claim, len(nodes.Pix))
	for k, shade := range nodes.Pix {
		if shade == vacant {
			continue
		}
		x, y := k%width, k/width
		reach := reachOf(nodes, x, y)
		square := image.Rect(x-reach, y-reach, x+reach+1, y+reach+1).Intersect(nodes.Rect)
		for j := square.Min.Y; j < square.Max.Y; j++ {
			for i := square.Min.X; i < square.Max.X; i++ {
				c, squared := &claims[j*width+i], (i-x)*(i-x)+(j-y)*(j-y)
				c.directions |= 1 << octant(i-x, j-y)
				c.close = c.close || 36*squared <= reach*reach // a sixth of the reach is about half the spacing
				if c.squared == 0 || int32(squared) < c.squared-1 {
					c.squared, picture.Pix[j*width+i] = int32(squared)+1, shade
				}
			}
		}
	}
	for k, c := range claims {
		// Seen from outside, half the compass is empty, and with it three eighths in a row.
		empty := ^(uint16(c.directions) * 0x101)
		if !c.close && empty&(empty>>1)&(empty>>2) != 0 {
			picture.Pix[k] = vacant
		}
	}
	return picture
}

// reachOf returns the half side of the least square about a node that holds its
// neighbours, or else the whole picture.
func reachOf(nodes *image.Paletted, x, y int) int {
	reach, found := 0, 0
	for found < neighbours && reach < max(nodes.Rect.Dx(), nodes.Rect.Dy()) {
		reach++
		for t := -reach; t < reach; t++ {
			for _, p := range [4]image.Point{{x + t, y - reach}, {x + reach, y + t}, {x - t, y + reach}, {x - reach, y - t}} {
				if p.In(nodes.Rect) && nodes.Pix[p.Y*nodes.Stride+p.X] != vacant {
					found++
				}
			}
		}
	}
	return reach
}

// octant numbers the eighths of the compass in order.
func octant(x, y int) (n uint8) {
	if y < 0 {
		x, y, n = -x, -y, 4
	}
	if x < 0 {
		x, y, n = y, -x, n+2
	}
	if y > x {
		n++
	}
	return n
}
