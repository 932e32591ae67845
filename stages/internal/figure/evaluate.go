package figure

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// evaluate opens the model on other rows. It returns, for each row, the output and the
// noise level at every draw. Either is nil if it cannot be had.
func (t *Prediction) evaluate(ctx context.Context, rows stored.Data, draws [][]float64) (outputs, levels [][]float64) {
	output, level, err := t.open(ctx, rows)
	if err != nil {
		return nil, nil
	}
	outputs = tabulate(ctx, output, len(rows.Y), draws)
	if level.Model != nil {
		return outputs, tabulate(ctx, level, len(rows.Y), draws)
	}
	for _, sigma := range rows.Sigma {
		levels = append(levels, slices.Repeat([]float64{sigma}, len(draws)))
	}
	return outputs, levels
}

// open returns the model and any unknown noise level as functions of the components,
// which for a symbolic model begin with θ.
func (t *Prediction) open(ctx context.Context, rows stored.Data) (output, level hierarchy.Function, err error) {
	settings, err := t.Settings()
	if err != nil {
		return output, level, err
	}
	if t.Set == nil {
		output.Inputs = summary.Spaced(len(t.Parameters()), math.MaxInt)
		output.Model, err = settings.Open(ctx, rows.Design(t.Parameters()))
		return output, level, err
	}
	v, err := t.Vector(settings, rows)
	if err != nil {
		return output, level, err
	}
	// The model takes the parameters of its design, in the order of θ.
	design, first := v.Design(false), 0
	for _, p := range v.Design(true).Parameters {
		if slices.Contains(design.Parameters, p) {
			for i := range p.Size {
				output.Inputs = append(output.Inputs, first+i)
			}
		}
		first += p.Size
	}
	if output.Model, err = settings.Open(ctx, design); err != nil {
		return output, level, err
	}
	level, err = v.Level()
	return output, level, err
}

// tabulate returns f at each draw, row by row, with NaN where it fails. A function
// with one value has it in every row.
func tabulate(ctx context.Context, f hierarchy.Function, rows int, draws [][]float64) [][]float64 {
	if stoppable, ok := f.Model.(rto.Interruptible); ok {
		f.Model = stoppable.WithContext(ctx)
	}
	table := make([][]float64, rows)
	for i := range table {
		table[i] = make([]float64, len(draws))
	}
	_, m := f.Model.Dims()
	values := make([]float64, m)
	for k, draw := range draws {
		failed := ctx.Err() != nil || f.Model.Evaluate(values, pick(draw, f.Inputs)) != nil
		for i := range table {
			table[i][k] = values[min(i, m-1)]
			if failed {
				table[i][k] = math.NaN()
			}
		}
	}
	return table
}

// noiseIsSmooth reports whether the noise level within a group depends on nothing
// that is known only at the data, such as a column of error bars.
func (t *Prediction) noiseIsSmooth(data stored.Data, abscissa string, group []int) bool {
	if t.Set == nil || t.Set.Sigma == "" {
		return !varies(data.Sigma, group)
	}
	sigma, err := formula.Parse(t.Set.Sigma)
	return err == nil && !slices.ContainsFunc(sigma.Variables(), func(v formula.Variable) bool {
		column, read := data.Inputs.Find(v.Name)
		return v.Name == data.Response || read && v.Name != abscissa && varies(column.Values, group)
	})
}
