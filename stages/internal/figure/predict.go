package figure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

const (
	// With this many independent draws, the end of a 90% band is off by 3% of its width.
	curveDraws = 400
	curveNodes = 240 // about one for each point of a panel's width
	curveModes = 4
)

const predictedCurves stored.Table[predictedCurve] = "curves" // one for each group that is shown

// A predictedCurve is the model's output along the abscissa. It is NaN where the model
// cannot be evaluated.
type predictedCurve struct {
	X      []float64 `arrow:"x"`
	Median []float64 `arrow:"q50"`
	Low    []float64 `arrow:"q05"`
	High   []float64 `arrow:"q95"`
	// The interval of a new observation is empty if the noise is known only at the data.
	NewLow  []float64 `arrow:"new_q05"`
	NewHigh []float64 `arrow:"new_q95"`
	Modes   []float64 `arrow:"modes"` // the output at each of the first modes, end to end
}

// Prediction evaluates a formula or an ODE at posterior draws: on a fine grid of rows
// if its output is a curve, and otherwise at the data. It reads what a summary does.
// A model that fails there leaves the figure with less to show, but is no error.
type Prediction struct {
	problem.Spec
	Columns []string `json:"columns"`
	X       string   `json:"x"`
}

// Kind implements [pipeline.Task].
func (*Prediction) Kind() string { return "prediction" }

// Run implements [pipeline.Task].
func (t *Prediction) Run(ctx context.Context, w *pipeline.Work) error {
	data, errData := stored.ReadData(w.Input("data"))
	modes, errModes := stored.Modes.Read(w.Input("map"))
	if err := cmp.Or(errData, errModes); err != nil {
		return err
	}
	draws, err := summary.Sample(w, modes[0].Quantity, curveDraws)
	if err != nil {
		return err
	}
	count := len(draws)
	for _, mode := range modes[:min(len(modes), curveModes)] {
		draws = append(draws, mode.Quantity)
	}
	// Between only two values, such as those of an indicator, a curve means nothing.
	if a := arrange(data, t.Columns, t.X); len(distinct(a.abscissa.Values, 3)) == 3 {
		if curves := t.curves(ctx, data, a, draws, count); curves != nil {
			return cmp.Or(ctx.Err(), predictedCurves.Write(w, curves...))
		}
	}
	rows := summary.Spaced(len(data.Y), summary.PreviewRows)
	outputs, _ := t.evaluate(ctx, onRows(data, rows), draws[:count])
	var intervals []summary.Interval
	for i, values := range outputs {
		q := quantiles(values, 0.05, 0.95)
		intervals = append(intervals, summary.Interval{Row: rows[i], Low: q[0], High: q[1]})
	}
	return cmp.Or(ctx.Err(), summary.Intervals.Write(w, intervals...))
}

// curves takes count posterior draws and then the modes. It returns nil if the model
// gives next to nothing between the data.
func (t *Prediction) curves(ctx context.Context, data stored.Data, a arrangement, draws [][]float64, count int) []predictedCurve {
	curves := make([]predictedCurve, len(a.shown()))
	var rows []int
	var x []float64
	for g, group := range a.shown() {
		curves[g].X = nodes(pick(a.abscissa.Values, group), a.logarithmic())
		rows, x = append(rows, slices.Repeat(group[:1], len(curves[g].X))...), append(x, curves[g].X...)
	}
	grid := onRows(data, rows)
	for i, c := range grid.Inputs {
		if c.Name == a.abscissa.Name && c.Labels == nil {
			grid.Inputs[i].Values = x
		}
	}
	outputs, levels := t.evaluate(ctx, grid, draws)
	if outputs == nil {
		return nil
	}
	noise, defined := standardNoise(count), 0
	for g, group := range a.shown() {
		c, size := &curves[g], len(curves[g].X)
		predictive := levels != nil && t.noiseIsSmooth(data, a.abscissa.Name, group)
		c.Modes = make([]float64, size*(len(draws)-count))
		for i, values := range outputs[:size] {
			for k, value := range values[count:] {
				c.Modes[k*size+i] = value
			}
			if predictive {
				observed := make([]float64, count)
				floats.Add(floats.MulTo(observed, levels[i][:count], noise), values[:count])
				q := quantiles(observed, 0.05, 0.95)
				c.NewLow, c.NewHigh = append(c.NewLow, q[0]), append(c.NewHigh, q[1])
			}
			q := quantiles(values[:count], 0.05, 0.5, 0.95)
			c.Low, c.Median, c.High = append(c.Low, q[0]), append(c.Median, q[1]), append(c.High, q[2])
			if !math.IsNaN(q[1]) {
				defined++
			}
		}
		outputs, levels = outputs[size:], levels[min(size, len(levels)):]
	}
	if 2*defined < len(x) {
		return nil
	}
	return curves
}

// nodes returns a fine grid across x. If x has few values it includes them, so that the
// curve passes through the fitted values whatever happens between them.
func nodes(x []float64, logarithmic bool) []float64 {
	grid := make([]float64, curveNodes)
	low, high := extent(x)
	if logarithmic {
		floats.LogSpan(grid, low, high)
	} else {
		floats.Span(grid, low, high)
	}
	grid[0], grid[curveNodes-1] = low, high // exactly, since an ODE has no solution before its start
	if own := distinct(x, curveNodes); len(own) < curveNodes {
		grid = append(grid, own...)
	}
	grid = slices.DeleteFunc(grid, func(node float64) bool { return node < low || node > high })
	slices.Sort(grid)
	return slices.Compact(grid)
}

// onRows returns the given rows of the data, with all labels still known.
func onRows(data stored.Data, rows []int) stored.Data {
	part := stored.Data{Y: pick(data.Y, rows), Sigma: pick(data.Sigma, rows), Response: data.Response}
	for _, c := range data.Inputs {
		part.Inputs = append(part.Inputs, model.Column{Name: c.Name, Values: pick(c.Values, rows), Labels: c.Labels})
	}
	return part
}

// standardNoise returns evenly spaced quantiles of N(0, 1) in an irregular order. With the
// same ones at every node, a predictive band is smooth, and exact where the noise dominates.
func standardNoise(count int) []float64 {
	keys := make([]float64, count)
	for k := range keys {
		_, keys[k] = math.Modf(float64(k) * math.Phi)
	}
	noise := make([]float64, count)
	for rank, k := range order(keys) {
		noise[k] = distuv.UnitNormal.Quantile((float64(rank) + 0.5) / float64(count))
	}
	return noise
}

// quantiles reorders values. If over 1% of them are not finite it returns NaN, since a
// band of the others would be too narrow.
func quantiles(values []float64, probabilities ...float64) []float64 {
	count := len(values)
	values = slices.DeleteFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	slices.Sort(values)
	found := slices.Repeat([]float64{math.NaN()}, len(probabilities))
	for i, p := range probabilities {
		if last := len(values) - 1; 100*len(values) >= 99*count {
			whole, part := math.Modf(max(0, p*float64(len(values))-0.5))
			below, above := values[min(int(whole), last)], values[min(int(whole)+1, last)]
			found[i] = below + part*(above-below)
		}
	}
	return found
}
