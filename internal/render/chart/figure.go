// Package chart draws figures for a journal page from plain descriptions: a
// [Figure] is a grid of panels, and a [Panel] is two axes and a list of layers.
// It knows no statistics.
//
// Every string is markup: x_{1} lowers, 10^{-6} raises, a newline starts a line
// and a backslash takes the next character as it is. Pass users' text through
// [Escape]. A value that has no place on its axis (NaN, ±Inf, not positive on a
// log axis) is left out, and breaks the line it is part of.
//
// Equal figures give equal bytes, and figures may be drawn concurrently.
//
// Each panel is a plot of gonum/plot, drawn with its plotters on its back ends.
// Contours are traced here, since plotter.Contour's differ from run to run.
package chart

import (
	"errors"
	"fmt"
	"image"

	"gonum.org/v1/plot/vg"
)

// Figure is a grid of panels, filled row by row. Their data areas are aligned
// and an incomplete last row is centred.
type Figure struct {
	Panels  []Panel
	Columns int // 0 chooses from the number of panels

	// Width is that of the whole figure and PanelHeight that of one data area,
	// in inches. Zero suits a text width of 6.5 in.
	Width, PanelHeight float64

	SharedLegend bool // one legend below all panels, each label once; otherwise each panel has its own
	Unlettered   bool // no (a), (b), ... before the titles
}

// Panel is one pair of axes. Later layers are drawn over earlier ones.
type Panel struct {
	Title       string
	X, Y        Axis
	Layers      []Layer
	EqualAspect bool // a unit is as long on one axis as on the other
	OwnLegend   bool // its labels go in a legend of its own, even beside a shared one
	Blank       bool // keeps its place in the grid and shows nothing
}

// Axis describes one direction of a panel.
type Axis struct {
	Label string
	Log   bool

	// Min and Max fix the range. If they are equal the data decide it; if one
	// is infinite the data decide that end.
	Min, Max float64

	Categories []string // name the positions 0, 1, ... in place of numbers
	Hidden     bool     // no ticks and no label
}

// PDF returns the figure as vector graphics, with its letters as outlines.
func (f Figure) PDF() ([]byte, error) { return f.render(newPDF) }

// PNG returns the figure at 200 dots per inch.
func (f Figure) PNG() ([]byte, error) { return f.render(newPNG) }

// SVG returns the figure as vector graphics, with its text as text.
func (f Figure) SVG() ([]byte, error) { return f.render(newSVG) }

// Files returns the figure in all three formats, for the cost of one layout.
func (f Figure) Files() (png, pdf, svg []byte, err error) {
	s, err := f.layOut()
	if err != nil {
		return nil, nil, nil, err
	}
	png, errPNG := s.render(newPNG)
	pdf, errPDF := s.render(newPDF)
	svg, errSVG := s.render(newSVG)
	return png, pdf, svg, errors.Join(errPNG, errPDF, errSVG)
}

// backEnd is the canvas of a file format.
type backEnd interface {
	vg.Canvas
	pixels(r vg.Rectangle) image.Rectangle // the bounds of a picture that is to fill r
	encode() ([]byte, error)
}

func (f Figure) render(open func(size vg.Point) backEnd) ([]byte, error) {
	s, err := f.layOut()
	if err != nil {
		return nil, err
	}
	return s.render(open)
}

func (s *sheet) render(open func(size vg.Point) backEnd) ([]byte, error) {
	c := open(s.size)
	s.draw(c)
	return c.encode()
}

// maxInches bounds either side of a figure, and so the memory of its PNG.
const maxInches = 100

func (f Figure) validate() error {
	if len(f.Panels) == 0 {
		return errors.New("the figure has no panels")
	}
	for _, inches := range []float64{f.Width, f.PanelHeight} {
		if inches != 0 && !(inches >= 0.25 && inches <= maxInches) {
			return fmt.Errorf("a figure's width and panel height must be 0.25 to %d inches, not %g", maxInches, inches)
		}
	}
	for i, p := range f.Panels {
		for j, l := range p.Layers {
			if l == nil {
				return fmt.Errorf("panel %d, layer %d is nil", i+1, j+1)
			}
			if err := l.validate(); err != nil {
				return fmt.Errorf("panel %d, layer %d (%T): %w", i+1, j+1, l, err)
			}
		}
	}
	return nil
}
