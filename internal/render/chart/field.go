package chart

import (
	"image"

	"gonum.org/v1/plot/vg"
)

// Field colours a grid, with a colour bar beside the panel. Cells are flat, values
// on nodes are interpolated, and a value that has no colour is grey. If a panel
// has several layers with colour bars, the bar is that of the last.
type Field struct {
	Grid      Grid
	Diverging bool // blue to red, about 0 (or 1, if Log) unless Min and Max are given
	Log       bool
	Min, Max  float64 // the range of the colours, as for an Axis
	BarLabel  string
}

func (h Field) validate() error     { return h.Grid.validate() }
func (h Field) extend(x, y *extent) { h.Grid.extend(x, y) }
func (h Field) prepare(v *view)     { v.colors = h.colors() }
func (Field) key() legendKey        { return legendKey{} }

func (h Field) colors() *colorScale {
	return newColorScale(Axis{Label: h.BarLabel, Log: h.Log, Min: h.Min, Max: h.Max}, h.Diverging, h.Grid.Values)
}

// draw paints one picture. plotter.HeatMap draws a rectangle for each cell,
// which shows seams in PDF viewers, or else a pixel, which they blur.
func (h Field) draw(f frame) {
	g := h.Grid
	p, q := f.place(g.X0, g.Y0), f.place(g.X1, g.Y1)
	left, right := max(0, min(p.X, q.X)), min(1, max(p.X, q.X))
	bottom, top := max(0, min(p.Y, q.Y)), min(1, max(p.Y, q.Y))
	if len(g.Values) == 0 || !(left < right && bottom < top) {
		return
	}
	r := vg.Rectangle{Min: vg.Point{X: f.X(left), Y: f.Y(bottom)}, Max: vg.Point{X: f.X(right), Y: f.Y(top)}}
	f.picture(r, func(bounds image.Rectangle) image.Image {
		colors, width, height := h.colors(), bounds.Dx(), bounds.Dy()
		picture := image.NewPaletted(bounds, colors.palette)
		columns := make([]blend, width)
		for i := range columns {
			x := f.view.x.value(left + (right-left)*(float64(i)+0.5)/float64(width))
			columns[i] = g.blendAt((x-g.X0)/(g.X1-g.X0), g.NX)
		}
		for j := range height {
			y := f.view.y.value(top - (top-bottom)*(float64(j)+0.5)/float64(height))
			row := g.blendAt((y-g.Y0)/(g.Y1-g.Y0), g.NY)
			for i, column := range columns {
				picture.Pix[j*width+i] = colors.shade(g.at(column, row))
			}
		}
		return picture
	})
}
