package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// HeatMap colours a table, with a colour bar beside the panel. Its cells are of
// equal size, and the cell of Values[i][j] is centred on (i, j). A cell whose
// value has no colour, such as NaN, is grey. The values are printed in the cells
// if all of them have room.
type HeatMap struct {
	Values [][]float64 // Values[i][j] is in the i-th column and the j-th row from the bottom

	// X and Y are the numbers that the columns and the rows stand for, and label
	// their ticks. Leave one nil to name them by the axis's Categories.
	X, Y []float64

	Format func(float64) string // the markup of a value; nil gives three significant digits

	Diverging, Log bool // these and the rest are as for a [Field]
	Min, Max       float64
	BarLabel       string
}

func (h HeatMap) field() Field {
	g := Grid{X0: -0.5, Y0: -0.5, NX: len(h.Values), Values: slices.Concat(h.Values...)}
	if g.NX > 0 {
		g.NY = len(h.Values[0])
	}
	g.X1, g.Y1 = float64(g.NX)-0.5, float64(g.NY)-0.5
	return Field{g, h.Diverging, h.Log, h.Min, h.Max, h.BarLabel}
}

func (h HeatMap) validate() error {
	if h.X != nil && len(h.X) != len(h.Values) {
		return fmt.Errorf("it has %d columns and %d numbers in X", len(h.Values), len(h.X))
	}
	if h.Y != nil && len(h.Values) > 0 && len(h.Y) != len(h.Values[0]) {
		return fmt.Errorf("it has %d rows and %d numbers in Y", len(h.Values[0]), len(h.Y))
	}
	return sameLength(h.Values...)
}

func (h HeatMap) extend(x, y *extent) { h.field().extend(x, y) }
func (HeatMap) key() legendKey        { return legendKey{} }

func (h HeatMap) prepare(v *view) {
	h.field().prepare(v)
	name := func(a *Axis, numbers []float64) {
		if numbers != nil {
			a.Categories = nil
		}
		for _, x := range numbers {
			a.Categories = append(a.Categories, Number(x))
		}
	}
	name(&v.X, h.X)
	name(&v.Y, h.Y)
}

func (h HeatMap) draw(f frame) {
	field := h.field()
	field.draw(f)
	colors, format := field.colors(), h.Format
	if format == nil {
		format = threeDigits
	}
	cell := f.onPage(f.place(1, 1)).Sub(f.onPage(f.place(0, 0)))
	for _, size := range []vg.Length{smallSize, 6.5} {
		var labels plotter.Labels
		fits := true
		for k := 0; k < len(field.Grid.Values) && fits; k++ {
			value, style := field.Grid.Values[k], lettering(size, unlimited)
			label := "–"
			if !math.IsNaN(value) {
				label = format(value)
			}
			// Black and white contrast equally with a grey of 118.
			if grey, _, _, _ := color.GrayModel.Convert(colors.palette[colors.shade(value)]).RGBA(); grey>>8 < 118 {
				style.Color = paper
			}
			labels.XYs = append(labels.XYs, f.place(float64(k/field.Grid.NY), float64(k%field.Grid.NY)))
			labels.Labels, labels.TextStyle = append(labels.Labels, label), append(labels.TextStyle, style)
			fits = style.Width(label)+2 <= cell.X && style.Height(label)+1 <= cell.Y
		}
		if fits {
			labels.Plot(f.Canvas, f.view.plot)
			return
		}
	}
}

// threeDigits rounds v, but keeps the units of a number that is written in full.
func threeDigits(v float64) string {
	if size := math.Abs(v); size >= 100 && size < 1e6 {
		return minus(strconv.FormatFloat(v, 'f', 0, 64))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64) // FormatFloat wrote it
	return Number(rounded)
}
