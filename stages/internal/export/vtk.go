package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// shownDraws is enough to see how a field varies, and each may take reading a batch.
const shownDraws = 4

// A quantity has a value for each component of a point.
type quantity struct {
	name   string
	values []float64
}

// fieldFiles returns a file for each of the point's fields.
func (p *point) fieldFiles(ctx context.Context, store *pipeline.Store) (files []file, err error) {
	if len(p.layout.Fields) == 0 {
		return nil, fmt.Errorf("point %d has no field to write as VTK; export its parameters as arrow or stan", p.Point)
	}
	quantities, err := p.quantities(ctx, store)
	if err != nil {
		return nil, err
	}
	for i, placed := range p.layout.Fields {
		fields := make([]model.Field, len(quantities))
		for k, q := range quantities {
			fields[k] = placed.Of(q.name, q.values)
		}
		name := identifier(cmp.Or(placed.Grid.Name, "field"))
		// Some file systems do not tell k from K.
		for slices.ContainsFunc(files, func(f file) bool { return strings.EqualFold(f.name, name+".vtk") }) {
			name = fmt.Sprintf("%s_%d", name, i+1)
		}
		files = append(files, file{name + ".vtk", func(w io.Writer) error { return writeVTK(w, fields) }})
	}
	return files, nil
}

// quantities returns the summaries, and draws that lie evenly through the chains.
func (p *point) quantities(ctx context.Context, store *pipeline.Store) ([]quantity, error) {
	entry, err := store.Entry(p.Summary)
	if err != nil {
		return nil, err
	}
	marginals, err := summary.Posterior.Read(entry)
	if err != nil {
		return nil, err
	}
	quantities := []quantity{{name: "mean"}, {name: "sd"}, {name: "q05"}, {name: "q50"}, {name: "q95"}, {name: "map"}}
	for _, m := range marginals {
		for k, x := range [...]float64{m.Mean, m.SD, m.Q05, m.Q50, m.Q95, m.Mode} {
			quantities[k].values = append(quantities[k].values, x)
		}
	}
	length := len(p.chains[0].steps)
	total := length * len(p.chains)
	count := min(shownDraws, total)
	for k := 1; k <= count; k++ {
		i := k*total/count - 1
		draw, err := p.state(p.chains[i/length], i%length)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		quantities = append(quantities, quantity{fmt.Sprint("draw", k), draw})
	}
	return quantities, nil
}

// writeVTK writes fields that share their places as point data, in VTK's legacy format.
// It is binary, since VTK does not read NaN from text.
func writeVTK(w io.Writer, fields []model.Field) error {
	v, places := vtkWriter{bufio.NewWriter(w)}, fields[0]
	v.section(nil, "# vtk DataFile Version 3.0\nA posterior field from rtolab\nBINARY")
	if places.Scattered {
		v.vertices(places)
	} else {
		v.grid(places)
	}
	v.section(nil, "POINT_DATA %d", places.Size())
	for _, f := range fields {
		v.section(x1Fastest(f), "SCALARS %s double 1\nLOOKUP_TABLE default", f.Name)
	}
	return v.Flush()
}

// A vtkWriter leaves any error to Flush.
type vtkWriter struct{ *bufio.Writer }

// section writes a heading, and then a slice of numbers unless that is nil.
func (v vtkWriter) section(numbers any, format string, args ...any) {
	_, _ = fmt.Fprintf(v, format+"\n", args...)
	if numbers != nil {
		_ = binary.Write(v, binary.BigEndian, numbers)
		_ = v.WriteByte('\n')
	}
}

func (v vtkWriter) grid(f model.Field) {
	v.section(nil, "DATASET RECTILINEAR_GRID\nDIMENSIONS %d %d %d", len(f.X1), max(len(f.X2), 1), max(len(f.X3), 1))
	for k, axis := range [][]float64{f.X1, f.X2, f.X3} {
		if len(axis) == 0 {
			axis = []float64{0}
		}
		v.section(axis, "%c_COORDINATES %d double", "XYZ"[k], len(axis))
	}
}

// vertices makes each place a cell of its own, since ParaView draws only cells.
func (v vtkWriter) vertices(f model.Field) {
	const vertex = 1 // VTK's number for such a cell
	n := f.Size()
	points, cells := make([]float64, 0, 3*n), make([]int32, 0, 2*n)
	for j := range n {
		x := f.Place(j)
		points, cells = append(points, x[:]...), append(cells, 1, int32(j))
	}
	v.section(points, "DATASET UNSTRUCTURED_GRID\nPOINTS %d double", n)
	v.section(cells, "CELLS %d %d", n, len(cells))
	v.section(slices.Repeat([]int32{vertex}, n), "CELL_TYPES %d", n)
}

// x1Fastest returns a field's values in the order of VTK's grids.
func x1Fastest(f model.Field) []float64 {
	if f.Scattered || f.X1Fastest {
		return f.Values
	}
	n1, n2, n3 := len(f.X1), max(len(f.X2), 1), max(len(f.X3), 1)
	values := make([]float64, len(f.Values))
	for j, x := range f.Values {
		i1, i2, i3 := j/(n2*n3), j/n3%n2, j%n3
		values[i1+n1*(i2+n2*i3)] = x
	}
	return values
}
