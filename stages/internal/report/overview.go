package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Overview lists at most limit points and, for a single point with few parameters,
// its posterior. A point with several modes gets a table of them. The names, if there
// are any, choose the parameters.
func Overview(points []*summary.Point, limit int, names ...string) ([]table.Table, error) {
	all := []table.Table{pointsTable(points, limit)}
	if len(points) > 1 {
		estimates, err := estimatesTable(points[:min(len(points), limit)], names)
		if err != nil {
			return nil, err
		}
		if len(estimates.Rows) > 0 {
			all = append(all, estimates)
		}
	}
	for _, p := range points[:min(len(points), limit)] {
		several := p.Measure(summary.Modes).Value > 1
		if len(points) > 1 && !several {
			continue
		}
		scalars, more, err := chosenScalars(p, names, maxParameters)
		if err != nil {
			return nil, err
		}
		if len(points) == 1 && len(scalars) > 0 {
			all = append(all, marginalsTable(scalars))
			if more {
				all[len(all)-1].Notes = []string{otherParameters}
			}
		}
		modes, err := p.Modes()
		if err != nil {
			return nil, err
		}
		if t, ok := modesTable(p, tellingKeys(points), modes, scalars); ok {
			all = append(all, t)
		}
	}
	return all, nil
}

const otherParameters = "The other parameters are in posterior.csv."

// chosenScalars reads the marginals that [summary.ChooseScalars] picks, and reports whether
// it leaves any out.
func chosenScalars(p *summary.Point, names []string, limit int) (scalars []summary.Scalar, more bool, err error) {
	layout, err := p.Layout()
	chosen := summary.ChooseScalars(layout, names, limit)
	if err != nil || len(chosen) == 0 {
		return nil, false, err
	}
	marginals, err := p.Posterior()
	if err != nil {
		return nil, false, err
	}
	for _, j := range chosen {
		scalars = append(scalars, summary.Scalar{Marginal: marginals[j], Component: j})
	}
	return scalars, len(chosen) < len(layout.Scalars()), nil
}

// pointsTable lists the main numbers of at most limit points, under their names in
// summary.csv.
func pointsTable(points []*summary.Point, limit int) table.Table {
	quantities := []summary.Quantity{
		summary.Size, summary.Rank, summary.Draws, summary.Acceptance, summary.MedianESS, summary.RHat,
		summary.Iterations, summary.Failed, summary.Misfit, summary.LogEvidence, summary.CPUPerDraw,
	}
	if slices.ContainsFunc(points, func(p *summary.Point) bool { return p.Measure(summary.Calls).Value > 0 }) {
		quantities = append(quantities, summary.Calls, summary.WallPerCall, summary.Concurrency)
	}
	l := &layout{}
	keys := slices.DeleteFunc(points[0].Keys(), func(key string) bool { return key == "sampler.kind" || key == "sampler.draws" })
	for _, name := range append(append([]string{"point"}, keys...), "sampler") {
		l.table.Header = append(l.table.Header, table.Text(name))
	}
	for _, q := range quantities {
		l.table.Header = append(l.table.Header, table.Text(string(q)))
	}
	for _, p := range points[:min(len(points), limit)] {
		cells := []table.Cell{table.Integer(p.Index)}
		for _, key := range keys {
			cells = append(cells, settingCell(p.Get(key)))
		}
		cells = append(cells, table.Text(cmp.Or(p.Sampler, "FAILED")))
		for _, q := range quantities {
			if p.Failure != "" || (q == summary.Rank || q == summary.LogEvidence) && math.IsNaN(p.Measure(q).Value) {
				cells = append(cells, table.Cell{})
			} else {
				cells = append(cells, l.cell(summary.Replicates{p}, q))
			}
		}
		l.table.Rows = append(l.table.Rows, table.Row{Cells: cells})
	}
	if len(points) > limit {
		l.Notes = []string{fmt.Sprintf("The other %d points are in summary.csv.", len(points)-limit)}
	}
	l.Notes = append(l.Notes, notes(points[:min(len(points), limit)])...)
	return l.finish()
}

// estimatesTable gives the mean and sd of the first parameters at each point of a sweep.
// It has no rows if the points have only fields.
func estimatesTable(points []*summary.Point, chosen []string) (t table.Table, err error) {
	const most = 8 // columns of parameters
	var names []string
	scalars := make([][]summary.Scalar, len(points))
	for i, p := range points {
		var more bool
		if scalars[i], more, err = chosenScalars(p, chosen, most); err != nil {
			return t, err
		}
		if more {
			t.Notes = []string{otherParameters}
		}
		for _, s := range scalars[i] {
			if len(names) <= most && !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
	}
	t.Caption = "The posterior at each point, as mean ± sd."
	if len(names) > most {
		names, t.Notes = names[:most], []string{otherParameters}
	}
	for _, name := range slices.Concat([]string{"point"}, points[0].Keys(), names) {
		t.Header = append(t.Header, table.Text(name))
	}
	for i, p := range points {
		if len(scalars[i]) == 0 {
			continue
		}
		cells := []table.Cell{table.Integer(p.Index)}
		for _, s := range p.Swept {
			cells = append(cells, settingCell(s))
		}
		for _, name := range names {
			var cell table.Cell
			if at := slices.IndexFunc(scalars[i], func(s summary.Scalar) bool { return s.Name == name }); at >= 0 {
				m := scalars[i][at]
				cell = table.Number(m.Mean, digitsFor(m.Mean, m.SD)).PlusMinus(m.SD)
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, table.Row{Cells: cells})
	}
	return t, nil
}

// settingCell rounds a swept number that a range or a design has given many digits.
func settingCell(s summary.Setting) table.Cell {
	if x, ok := s.Number(); ok && len(s.Value) > 9 && x != math.Trunc(x) {
		return table.Number(x, 5)
	}
	return table.Text(s.Value)
}

// marginalsTable lists the posterior of a few named parameters.
func marginalsTable(marginals []summary.Scalar) table.Table {
	var t table.Table
	for _, name := range []string{"name", "map", "mean", "sd", "q05", "q50", "q95", "ess", "rhat"} {
		t.Header = append(t.Header, table.Text(name))
	}
	for _, m := range marginals {
		digits := digitsFor(m.Mean, m.SD)
		t.Rows = append(t.Rows, table.Row{Cells: []table.Cell{
			table.Text(m.Name), table.Number(m.Mode, digits), table.Number(m.Mean, digits), table.Number(m.SD, 3),
			table.Number(m.Q05, digits), table.Number(m.Q50, digits), table.Number(m.Q95, digits),
			measureCell(summary.Measure{Quantity: summary.MedianESS, Value: m.ESS, Reason: m.Reason}),
			measureCell(summary.Measure{Quantity: summary.RHat, Value: m.RHat, Reason: m.Reason}),
		}})
	}
	return t
}

// digitsFor returns enough significant digits to show a tenth of the standard deviation.
func digitsFor(mean, sd float64) int {
	if ratio := math.Abs(mean) / sd; ratio > 100 && ratio < 1e13 {
		return 2 + int(math.Ceil(math.Log10(ratio)))
	}
	return 4
}

// notes gives each of the points' notes once, with the points that have it unless all do.
func notes(points []*summary.Point) (texts []string) {
	having := map[string][]string{}
	for _, p := range points {
		for _, note := range p.Notes {
			if having[note.Text] == nil {
				texts = append(texts, note.Text)
			}
			having[note.Text] = append(having[note.Text], strconv.Itoa(p.Index))
		}
	}
	for i, text := range texts {
		if indices := having[text]; len(indices) == 1 && len(points) > 1 {
			texts[i] = "Point " + indices[0] + ": " + text
		} else if len(indices) < len(points) {
			texts[i] = "Points " + strings.Join(indices, ", ") + ": " + text
		}
	}
	return texts
}
