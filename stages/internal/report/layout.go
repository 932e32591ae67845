package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A layout is a table being filled.
type layout struct {
	TableSpec
	table               table.Table
	starred, replicated bool
}

func (l *layout) finish() table.Table {
	l.table.Caption = l.Caption
	if l.starred {
		l.table.Notes = append(l.table.Notes, "* From a chain that has not converged; its true ESS may be lower and its cost higher.")
	}
	if l.replicated {
		l.table.Notes = append(l.table.Notes, "Mean ± standard error over the seeds.")
	}
	l.table.Notes = append(l.table.Notes, l.Notes...)
	return l.table
}

// keys returns the settings that tell the table's points apart: By, and any
// other that it leaves open.
func (l *layout) keys(points []*summary.Point) []string {
	var keys []string
	if l.By != "" {
		keys = []string{l.By}
	}
	return summary.Distinguishing(points, keys, l.Series)
}

// summary has a column for each point and a row for each quantity, and further
// rows for each series after the first.
func (l *layout) summary(points []*summary.Point) {
	keys := l.keys(points)
	groups := summary.Split(points, keys...)
	l.table.Header = []table.Cell{heading(keys)}
	for _, group := range groups {
		l.table.Header = append(l.table.Header, settingsCell(group[0], keys))
	}
	for _, q := range l.Quantities {
		for i, series := range summary.Split(points, l.Series) {
			setting, title := series[0].Get(l.Series), q.Label()
			if i > 0 {
				title += ", " + setting.Text()
			}
			ours := table.Row{Cells: []table.Cell{table.Text(title)}}
			for _, group := range groups {
				ours.Cells = append(ours.Cells, l.cell(having(group, setting), q))
			}
			l.table.Rows = append(l.table.Rows, ours)
			if i == 0 {
				l.addPublished(q, groups)
			}
		}
	}
}

func (l *layout) addPublished(q summary.Quantity, groups [][]*summary.Point) {
	for _, p := range l.published(q, "") {
		theirs := table.Row{Cells: []table.Cell{table.Text(q.Label() + " (" + p.source() + ")")}, Muted: true}
		for _, group := range groups {
			theirs.Cells = append(theirs.Cells, l.publishedCell(p, group[0]))
		}
		l.table.Rows = append(l.table.Rows, theirs)
	}
}

// having returns the points with the given setting.
func having(points []*summary.Point, s summary.Setting) summary.Replicates {
	return slices.DeleteFunc(slices.Clone(points), func(p *summary.Point) bool { return p.Get(s.Key) != s })
}

// comparison has a row for each point, and columns for each quantity of each
// series.
func (l *layout) comparison(points []*summary.Point) {
	keys := l.keys(points)
	rows := summary.Split(points, keys...)
	l.table.Header, l.table.Rows = []table.Cell{heading(keys)}, make([]table.Row, len(rows))
	for i, row := range rows {
		l.table.Rows[i].Cells = []table.Cell{settingsCell(row[0], keys)}
	}
	column := func(title string, cell func(row []*summary.Point) table.Cell) {
		l.table.Header = append(l.table.Header, table.Text(title))
		for i, row := range rows {
			l.table.Rows[i].Cells = append(l.table.Rows[i].Cells, cell(row))
		}
	}
	for _, q := range l.Quantities {
		for _, series := range summary.Split(points, l.Series) {
			setting, title := series[0].Get(l.Series), q.Label()
			if l.Series != "" {
				title += ", " + setting.Text()
				if !slices.ContainsFunc(series, func(p *summary.Point) bool { return !math.IsNaN(p.Measure(q).Value) }) {
					continue // such as the step size of RTO
				}
			}
			column(title, func(row []*summary.Point) table.Cell {
				return l.cell(having(row, setting), q)
			})
			for _, p := range l.published(q, setting.Value) {
				column(title+" ("+p.source()+")", func(row []*summary.Point) table.Cell { return l.publishedCell(p, row[0]) })
			}
		}
	}
}

func (l *layout) cell(group summary.Replicates, q summary.Quantity) table.Cell {
	if len(group) == 0 {
		return table.Cell{}
	}
	m := group.Measure(q)
	cell := measureCell(m)
	if len(group) > 1 && m.Error > 0 {
		cell, l.replicated = cell.PlusMinus(m.Error), true
	}
	if q.RestsOnESS() && !group.Converged() {
		cell, l.starred = cell.Starred(), true
	}
	return cell
}

// measureCell shows a measure to the digits that its Monte Carlo error usually leaves.
func measureCell(m summary.Measure) table.Cell {
	_, summarizes := m.Quantity.Component()
	switch decimals := m.Quantity.Definition().Decimals; {
	case math.IsNaN(m.Value):
		return table.Undefined(m.Reason)
	case summarizes && m.Error > 0:
		return table.Number(m.Value, min(max(digitsFor(m.Value, 10*m.Error), 3), 15))
	case decimals > 0:
		return table.Fixed(m.Value, decimals)
	case m.Value == math.Trunc(m.Value) && m.Error == 0 && math.Abs(m.Value) < 1e15:
		return table.Integer(int(m.Value))
	default:
		return table.Number(m.Value, 3)
	}
}

func (l *layout) published(q summary.Quantity, series string) (found []Published) {
	for _, p := range l.Published {
		if p.Quantity == q && (summary.Setting{Value: series}).Is(p.Series) {
			found = append(found, p)
		}
	}
	return found
}

func (p Published) source() string { return cmp.Or(p.Source, "paper") }

func (l *layout) publishedCell(p Published, point *summary.Point) table.Cell {
	at, ok := point.Get(l.By).Number()
	i := slices.Index(p.At, at)
	switch {
	case l.By == "":
		i = 0
	case !ok || i < 0:
		return table.Cell{}
	}
	cell := table.Exact(p.Values[i])
	if decimals := p.decimals(); decimals > 0 {
		cell = table.Fixed(p.Values[i], decimals)
	}
	if slices.Contains(p.Starred, at) {
		cell, l.starred = cell.Starred(), true
	}
	return cell
}

// decimals restores the trailing zeros that the source printed: it returns the
// most decimals of any value, or 0 if the values are not of one magnitude.
func (p Published) decimals() (most int) {
	if low, high := slices.Min(p.Values), slices.Max(p.Values); low < 0.01 || high > 1000*low {
		return 0
	}
	for _, x := range p.Values {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		most = max(most, len(fraction))
	}
	return most
}

func heading(keys []string) table.Cell {
	headings := make([]string, len(keys))
	for i, key := range keys {
		headings[i], _ = summary.Heading(key)
	}
	return table.Text(cmp.Or(strings.Join(headings, ", "), "Quantity"))
}

func settingsCell(p *summary.Point, keys []string) table.Cell {
	var values []string
	for _, key := range keys {
		if x, ok := p.Get(key).Number(); ok && len(keys) == 1 {
			return table.Exact(x)
		}
		if value := p.Get(key).Text(); value != "" {
			values = append(values, value)
		}
	}
	return table.Text(cmp.Or(strings.Join(values, ", "), "Value"))
}
