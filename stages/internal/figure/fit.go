package figure

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

const credible = "90% interval of the model's output"

// A fitting is a fit figure while it is drawn.
type fitting struct {
	*summary.Detail
	arrangement
	x     []float64 // the place of each row
	xAxis chart.Axis
	yAxis chart.Axis
}

// fit shows the data with the model's predictions, in a panel for each group if the
// output is a curve there, and the residuals at the MAP point in units of the noise.
func fit(d *drawing) chart.Figure {
	p := d.details[0]
	t := fitting{Detail: p, arrangement: arrange(p.Data, d.Columns, d.X), yAxis: chart.Axis{Label: chart.Escape(p.Data.Response)}}
	if len(t.by) == 0 {
		t.yAxis.Label = cmp.Or(t.yAxis.Label, "y")
	}
	t.placeRows(d.X)
	f := chart.Figure{SharedLegend: true}
	const whole = "Data and predictions"
	if t.abscissa.Values == nil {
		f.Panels = []chart.Panel{t.panel(whole, summary.Spaced(len(t.x), len(t.x)), nil)}
	} else {
		curves := make([]*predictedCurve, len(t.shown()))
		for g := range d.curves {
			curves[g] = &d.curves[g]
		}
		for g, group := range t.shown() {
			f.Panels = append(f.Panels, t.panel(cmp.Or(t.name(group[0]), whole), group, curves[g]))
		}
	}
	f.Panels = append(f.Panels, t.residualPanel())
	f.Unlettered = len(f.Panels) > 2
	if len(f.Panels) == 3 {
		f.Columns = 2
	} else if len(f.Panels) > 9 {
		f.Columns = 4
	}
	return f
}

// placeRows chooses the horizontal axis. Without an abscissa it is the column x if one is
// named; the fitted value if several inputs vary; and otherwise the group or the row.
func (t *fitting) placeRows(x string) {
	const maxCategories = 30
	named := slices.IndexFunc(t.Data.Inputs, func(c model.Column) bool { return c.Name == x && c.Labels == nil })
	switch {
	case t.abscissa.Values != nil:
		t.x, t.xAxis = t.abscissa.Values, chart.Axis{Label: chart.Escape(t.abscissa.Name), Log: t.logarithmic()}
	case named >= 0:
		t.x, t.xAxis.Label = t.Data.Inputs[named].Values, chart.Escape(x)
	case t.varying > 0:
		t.x, t.xAxis.Label = t.Fitted, "output at the MAP point"
	case len(t.by) == 1 && len(t.by[0].Labels) <= maxCategories:
		t.x, t.xAxis.Label = t.by[0].Values, chart.Escape(t.by[0].Name)
		for _, label := range t.by[0].Labels {
			t.xAxis.Categories = append(t.xAxis.Categories, chart.Escape(label))
		}
	default:
		t.x, t.xAxis.Label = counting(len(t.Data.Y), 1, 1), "observation"
	}
}

// sample returns the rows that get a marker, which all panels share out among them.
func (t *fitting) sample(rows []int) (shown []int) {
	for _, i := range summary.Spaced(len(rows), max(summary.PreviewRows/4, summary.PreviewRows*len(rows)/len(t.x))) {
		shown = append(shown, rows[i])
	}
	return shown
}

func dots(x, y []float64, rows []int) chart.Points {
	points := chart.Points{Color: chart.Black, Marker: chart.Circle, X: pick(x, rows), Y: pick(y, rows), Faint: len(rows) > 600}
	if len(rows) > 60 {
		points.Marker = chart.Dot
	}
	return points
}

// panel shows some rows with their curve or, if that is nil, with the intervals at them.
func (t *fitting) panel(title string, rows []int, c *predictedCurve) chart.Panel {
	panel := chart.Panel{Title: title, X: t.xAxis, Y: t.yAxis}
	shown := t.sample(rows)
	data := dots(t.x, t.Data.Y, shown)
	data.Label = "data"
	if len(shown) < len(rows) {
		panel.Title += fmt.Sprintf(" (%d of %d rows)", len(shown), len(rows))
	}
	if c == nil {
		panel.Layers = append(t.intervalLayers(rows), data)
		return panel
	}
	if len(c.NewLow) > 0 {
		panel.Layers = append(panel.Layers, chart.Band{Label: "90% interval of a new observation", Color: chart.Gray, X: c.X, Low: c.NewLow, High: c.NewHigh})
	} else if data.Marker == chart.Circle {
		bars := chart.ErrorBars{Label: "± the noise level", Color: chart.Gray, X: data.X}
		for _, i := range shown {
			bars.Low, bars.High = append(bars.Low, t.Data.Y[i]-t.Sigma[i]), append(bars.High, t.Data.Y[i]+t.Sigma[i])
		}
		panel.Layers = append(panel.Layers, bars)
	}
	panel.Layers = append(panel.Layers, chart.Band{Label: credible, Color: chart.Sky, X: c.X, Low: c.Low, High: c.High})
	if data.Faint { // a cloud would hide the curve
		panel.Layers = slices.Concat(panel.Layers, []chart.Layer{data}, t.centres(c))
	} else {
		panel.Layers = slices.Concat(panel.Layers, t.centres(c), []chart.Layer{data})
	}

	// A pole between the data must not flatten them.
	const reach = 3 // in heights of the data
	low, high := extent(data.Y, pick(t.Fitted, shown))
	margin := reach * (high - low + t.Sigma[shown[0]])
	if least, most := extent(c.Low, c.High, c.Modes); least < low-margin || most > high+margin {
		panel.Y.Min, panel.Y.Max = max(least, low-margin/reach), min(most, high+margin/reach)
		panel.Y.Min, panel.Y.Max = min(panel.Y.Min, low-margin/50), max(panel.Y.Max, high+margin/50)
	}
	return panel
}

// centres returns the median curve or, since that may describe none of several modes,
// the curve of each.
func (t *fitting) centres(c *predictedCurve) (lines []chart.Layer) {
	const leastMass = 1e-3
	for k, y := range slices.Collect(slices.Chunk(c.Modes, len(c.X))) {
		if mass := t.Masses[k]; mass >= leastMass {
			label := fmt.Sprintf("mode %d, mass %s", k, short(mass))
			lines = append(lines, chart.Line{Label: label, Color: chart.Series(k), Dash: chart.Dash(len(lines)), X: c.X, Y: y})
		}
	}
	if len(lines) < 2 {
		return []chart.Layer{chart.Line{Label: "posterior median", Color: chart.Blue, X: c.X, Y: c.Median}}
	}
	return lines
}

// intervalLayers shows the model's output at those of the sorted rows that have an interval.
func (t *fitting) intervalLayers(rows []int) []chart.Layer {
	const (
		leastJoined = 3   // places
		mostBars    = 300 // past which they hide the data
	)
	intervals := slices.DeleteFunc(slices.Clone(t.Intervals), func(i summary.Interval) bool {
		_, found := slices.BinarySearch(rows, i.Row)
		return !found
	})
	slices.SortStableFunc(intervals, func(a, b summary.Interval) int { return cmp.Compare(t.x[a.Row], t.x[b.Row]) })
	var x, low, high, mode []float64
	for _, i := range intervals {
		x, low, high, mode = append(x, t.x[i.Row]), append(low, i.Low), append(high, i.High), append(mode, t.Fitted[i.Row])
	}
	if t.abscissa.Values != nil && len(distinct(x, leastJoined)) == leastJoined {
		return []chart.Layer{
			chart.Band{Label: credible, Color: chart.Sky, X: x, Low: low, High: high},
			chart.Line{Label: "output at the MAP point", Color: chart.Blue, X: x, Y: mode},
		}
	}
	shown := summary.Spaced(len(x), mostBars)
	return []chart.Layer{chart.ErrorBars{Label: credible, Color: chart.Sky, X: pick(x, shown), Low: pick(low, shown), High: pick(high, shown)}}
}
