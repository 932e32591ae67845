package parameters

import (
	"math"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/rto/matern"
	"github.com/rtolab/rtolab/stages/model"
)

// A Field is all that the correlation of a Matérn field depends on.
type Field struct {
	Places
	Length     float64 `json:"length"`
	Smoothness float64 `json:"smoothness"`
}

// Places are the points of a file, or the cell centres of a grid.
type Places struct {
	Count     int       `json:"count"`
	Dimension int       `json:"dimension"`
	Grid      []int     `json:"grid"`
	Size      []float64 `json:"size"`
	Digest    string    `json:"points" key:"input"`
	// Axes holds the points' coordinates. Only the field's own stage is sent them.
	Axes [][]float64 `json:"-"`
}

// A PointReader reads the file that a key points names.
type PointReader func(file settings.Value) (Places, error)

type fieldKeys struct {
	Points     settings.Value `toml:"points"`
	Grid       []int          `toml:"grid" min:"1" max:"1e7"`
	Size       []float64      `toml:"size" positive:"true"`
	Length     float64        `toml:"length" positive:"true"`
	Smoothness float64        `toml:"smoothness" min:"0.1" max:"10"`
}

func (k fieldKeys) field(t *settings.Table, points PointReader) (f *Field, err error) {
	f = &Field{Length: k.Length, Smoothness: k.Smoothness}
	switch {
	case !t.Has("length"):
		return nil, t.Errorf("length", "missing; give the distance at which the correlation falls to about 0.14, as in length = 0.3")
	case t.Has("points") && (t.Has("grid") || t.Has("size")):
		return nil, t.Errorf("points", "grid and size give the places too; remove them, or this key")
	case t.Has("points"):
		f.Places, err = points(k.Points)
	default:
		f.Places, err = k.grid(t)
	}
	if err != nil {
		return nil, err
	}
	if f.Count > matern.MaxPoints {
		return nil, t.Errorf("", "the field has over %d places; give it fewer", matern.MaxPoints)
	}
	if err := f.Options().Check(); err != nil {
		return nil, t.Errorf("", "%v", err)
	}
	return f, nil
}

func (k fieldKeys) grid(t *settings.Table) (Places, error) {
	places, count := Places{Dimension: len(k.Grid), Grid: k.Grid, Size: k.Size}, 1.0
	switch {
	case len(k.Grid) == 0:
		return places, t.Errorf("points", `missing; give points = "nodes.csv", or grid = [64, 32] and size = [2, 1]`)
	case len(k.Grid) > 3:
		return places, t.Errorf("grid", "%d axes; give one, two or three", len(k.Grid))
	case len(k.Size) != len(k.Grid):
		return places, t.Errorf("size", "give the domain's length along each of the grid's %d axes, as in grid = [64, 32], size = [2, 1]", len(k.Grid))
	}
	for _, cells := range k.Grid {
		count *= float64(cells)
	}
	places.Count = int(min(count, math.MaxInt32))
	return places, nil
}

// Options returns those of the field's factorization.
func (f Field) Options() matern.Options {
	return matern.Options{Length: f.Length, Smoothness: f.Smoothness}
}

// Points returns the places one by one, and as a field without values.
func (p Places) Points() (points matern.Points, grid model.Field, err error) {
	var axes [3][]float64
	if len(p.Grid) == 0 {
		copy(axes[:], p.Axes)
		points, err = matern.NewPoints(p.Axes...)
	} else {
		for k, cells := range p.Grid {
			axes[k] = model.Centres(cells, p.Size[k])
		}
		points, err = matern.Grid(p.Grid, p.Size)
	}
	return points, model.Field{X1: axes[0], X2: axes[1], X3: axes[2], Scattered: len(p.Grid) == 0, X1Fastest: len(p.Grid) > 0}, err
}
