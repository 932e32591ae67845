package stored

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/model"
)

// The tables of a [Layout].
const (
	components Table[component]   = "components"
	spans      Table[Span]        = "spans"
	grids      Table[model.Field] = "grid" // one for each span
)

type component struct {
	Name  string  `arrow:"name"`
	Lower float64 `arrow:"lower,nan"`
	Upper float64 `arrow:"upper,nan"`
}

// A Layout names the components that results are given in, and places those that
// form fields.
type Layout struct {
	Names []string
	// Bounds holds the ends of each component's prior. It may be shorter than Names.
	Bounds [][2]float64
	Fields []Placed
}

// A Span is a run of components that form a field.
type Span struct {
	Symbol string `arrow:"symbol"`
	First  int    `arrow:"first"`
	Log    bool   `arrow:"log"` // whether to colour it by its logarithm
}

// Placed is a span with its places.
type Placed struct {
	Span
	Grid model.Field
}

// Of returns the field, given the values of all components.
func (p Placed) Of(name string, all []float64) model.Field {
	return p.Grid.With(name, all[p.First:][:p.Grid.Size()])
}

// FieldOf returns the field that component j belongs to, if there is one.
func (l Layout) FieldOf(j int) (Placed, bool) {
	for _, f := range l.Fields {
		if f.First <= j && j < f.First+f.Grid.Size() {
			return f, true
		}
	}
	return Placed{}, false
}

// Scalars returns the components that belong to no field.
func (l Layout) Scalars() (indices []int) {
	for j := range l.Names {
		if _, placed := l.FieldOf(j); !placed {
			indices = append(indices, j)
		}
	}
	return indices
}

// Write stores the layout in a stage's entry.
func (l Layout) Write(w *pipeline.Work) error {
	rows := make([]component, len(l.Names))
	for j, name := range l.Names {
		rows[j] = component{name, math.Inf(-1), math.Inf(1)}
		if j < len(l.Bounds) {
			rows[j].Lower, rows[j].Upper = l.Bounds[j][0], l.Bounds[j][1]
		}
	}
	err := components.Write(w, rows...)
	for _, f := range l.Fields {
		err = errors.Join(err, spans.Write(w, f.Span), grids.Write(w, f.Grid))
	}
	return err
}

// ReadLayout reads a mesh entry.
func ReadLayout(e *pipeline.Entry) (l Layout, err error) {
	rows, err := components.Read(e)
	if err != nil {
		return l, err
	}
	for _, row := range rows {
		l.Names, l.Bounds = append(l.Names, row.Name), append(l.Bounds, [2]float64{row.Lower, row.Upper})
	}
	placed, err := spans.Read(e)
	if err != nil {
		return l, err
	}
	places, err := grids.Read(e)
	if err != nil {
		return l, err
	}
	for i, grid := range places {
		// Format 1 has no spans: its one field, if the grid has axes, is all of κ.
		span := Span{Symbol: "κ", Log: true}
		if i < len(placed) {
			span = placed[i]
		}
		if grid.Dimension() > 0 {
			l.Fields = append(l.Fields, Placed{span, grid})
		}
	}
	return l, nil
}
