package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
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
	return legendKey{label: p.Label, paint: p.Color.or(Blue), marker: cmp.Or(p.Marker, Circle)}
}

func (p Points) draw(f frame) {
	paint := p.Color.or(Blue)
	places := slices.DeleteFunc(f.places(p.X, p.Y), func(q plotter.XY) bool { return !f.Contains(f.onPage(q)) })
	switch {
	case !p.Faint || f.pixels == nil:
		f.markers(paint, p.Marker, places)
	case len(places) <= cloudSize:
		f.scatter(p.Marker.style(translucent(paint, 0.4)), places)
	default:
		f.picture(f.Rectangle, func(bounds image.Rectangle) image.Image {
			return cloud(bounds, f.Size(), places, p.Marker.style(paint).Radius.Points(), paint)
		})
	}
}

// markers draws opaque symbols, leaving out those that another hides.
func (f frame) markers(paint color.NRGBA, m Marker, places plotter.XYs) {
	var visible plotter.XYs
	taken := map[image.Point]bool{}
	for _, p := range places {
		at := f.onPage(p)
		if cell := image.Pt(int(2*at.X), int(2*at.Y)); f.Contains(at) && !taken[cell] {
			taken[cell] = true
			visible = append(visible, p)
		}
	}
	if f.view.colors != nil && m != Ring && m != Cross { // a white rim shows on any colour
		rim := m.style(paper)
		rim.Radius += 0.6
		f.scatter(rim, visible)
	}
	f.scatter(m.style(paint), visible)
}

// cloud paints translucent discs. Under k of them, each of opacity a, a pixel
// has opacity 1 − (1 − a)^k; a falls as the discs crowd the area.
func cloud(bounds image.Rectangle, area vg.Point, places plotter.XYs, radius float64, paint color.NRGBA) image.Image {
	width, height := bounds.Dx(), bounds.Dy()
	radius *= clamp(min(area.X, area.Y).Points()/100, 0.6, 1)
	crowding := float64(len(places)) * math.Pi * radius * radius / float64(area.X*area.Y)
	opacity := clamp(0.12/math.Sqrt(crowding), 0.08, 0.4)

	radius *= float64(height) / area.Y.Points()
	cover := make([]float64, width*height)
	for _, p := range places {
		x, y := p.X*float64(width)-0.5, (1-p.Y)*float64(height)-0.5
		for j := max(0, int(y-radius)); j <= min(height-1, int(y+radius+1)); j++ {
			for i := max(0, int(x-radius)); i <= min(width-1, int(x+radius+1)); i++ {
				dx, dy := float64(i)-x, float64(j)-y
				cover[j*width+i] += clamp(radius+0.5-math.Sqrt(dx*dx+dy*dy), 0, 1)
			}
		}
	}

	const levels = 24 // few, so that the picture compresses
	picture, rate := image.NewNRGBA(bounds), math.Log1p(-opacity)
	for i, k := range cover {
		paint.A = 0
		if k > 0 {
			paint.A = uint8(math.Round(-levels*math.Expm1(rate*k)) * 255 / levels)
		}
		picture.SetNRGBA(i%width, i/width, paint)
	}
	return picture
}
