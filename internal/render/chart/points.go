package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"
)

// Points draws a marker at each point. Faint markers are translucent, so that
// their density shows.
type Points struct {
	Label  string
	Color  Color
	X, Y   []float64
	Marker Marker
	Faint  bool
}

// cloudSize is the number of faint points past which they become one picture of
// discs, which keeps a pair plot's PDF small and quick to open.
const cloudSize = 600

func (p Points) validate() error     { return sameLength(p.X, p.Y) }
func (p Points) extend(x, y *extent) { extendPairs(x, y, p.X, p.Y, true) }

func (p Points) key() legendKey {
	return legendKey{label: p.Label, pen: pen{color: p.Color.or(Blue)}, marker: cmp.Or(p.Marker, Circle)}
}

func (p Points) draw(f frame) {
	paint, s := p.Color.or(Blue), p.Marker.symbol()
	points := slices.DeleteFunc(f.places(p.X, p.Y), func(q point) bool { return !f.shows(q) })
	_, measuring := f.canvas.(*occupancy)
	switch {
	case !p.Faint:
		f.markers(paint, s, points)
	case len(points) <= cloudSize || measuring:
		f.stamp(translucent(paint, 0.4), s, points)
	default:
		f.raster(f.area, func(width, height int) *image.Paletted {
			return cloud(image.Rect(0, 0, width, height), f.area, points, s.radius, paint)
		})
	}
}

// markers draws opaque symbols, leaving out those that another hides.
func (f frame) markers(paint color.NRGBA, s symbol, points []point) {
	var visible []point
	taken := map[point]bool{}
	for _, p := range points {
		cell := point{math.Round(2 * p.x), math.Round(2 * p.y)}
		if f.shows(p) && !taken[cell] {
			taken[cell] = true
			visible = append(visible, p)
		}
	}
	if f.hasField && s.filled { // a white rim shows on any colour
		rim := symbol{paths: [][]point{nil}, filled: true, radius: s.radius + 0.6}
		for _, p := range s.paths[0] {
			rim.paths[0] = append(rim.paths[0], p.times(rim.radius/s.radius))
		}
		f.stamp(rgb(paper), rim, visible)
	}
	f.stamp(paint, s, visible)
}

// cloud paints translucent discs. Under k of them, each of opacity a, a pixel
// has opacity 1 − (1 − a)^k; a falls as the discs crowd the area.
func cloud(bounds image.Rectangle, area rect, points []point, radius float64, paint color.NRGBA) *image.Paletted {
	size, width, height := area.size(), bounds.Dx(), bounds.Dy()
	radius *= clamp(min(size.x, size.y)/100, 0.6, 1)
	crowding := float64(len(points)) * math.Pi * radius * radius / (size.x * size.y)
	opacity := clamp(0.12/math.Sqrt(crowding), 0.08, 0.4)

	density := float64(width) / size.x
	radius *= density
	cover := make([]float64, width*height)
	for _, p := range points {
		x, y := (p.x-area.min.x)*density-0.5, (area.max.y-p.y)*density-0.5
		for j := max(0, int(y-radius)); j <= min(height-1, int(y+radius+1)); j++ {
			for i := max(0, int(x-radius)); i <= min(width-1, int(x+radius+1)); i++ {
				dx, dy := float64(i)-x, float64(j)-y
				cover[j*width+i] += clamp(radius+0.5-math.Sqrt(dx*dx+dy*dy), 0, 1)
			}
		}
	}

	const levels = 24
	shades := make(color.Palette, levels+1)
	for i := range shades {
		shades[i] = translucent(paint, float64(i)/levels)
	}
	picture := image.NewPaletted(bounds, shades)
	rate := math.Log1p(-opacity)
	for i, k := range cover {
		if k > 0 {
			picture.Pix[i] = uint8(math.Round(-levels * math.Expm1(rate*k)))
		}
	}
	return picture
}
