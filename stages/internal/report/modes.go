package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// modesFile returns modes.csv: a row for each point and mode, with the mode's own
// summary of the first parameters.
func modesFile(points []*summary.Point) ([]byte, error) {
	const most = 200 // parameters
	var names []string
	scalars := make([][]summary.Scalar, len(points))
	for i, p := range points {
		all, err := p.Scalars()
		if err != nil {
			return nil, err
		}
		scalars[i] = slices.Clone(all[:min(len(all), most)])
		for _, s := range scalars[i] {
			if len(names) < most && !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
	}
	header := slices.Concat([]string{"point"}, points[0].Keys(), []string{"mode", "mass", "mass_se", "misfit", "starts"})
	for _, name := range names {
		header = append(header, "map("+name+")", "mean("+name+")", "sd("+name+")")
	}
	csv := table.NewCSV(header...)
	for i, p := range points {
		modes, err := p.Modes()
		if err != nil {
			return nil, err
		}
		for k, m := range modes {
			csv.Int(p.Index)
			writeSettings(csv, p, p.Keys())
			csv.Int(k).Float(m.Mass).Float(m.MassError).Float(m.Misfit).Int(m.Hits)
			for _, name := range names {
				if at := slices.IndexFunc(scalars[i], func(s summary.Scalar) bool { return s.Name == name }); at < 0 {
					csv.Text("").Text("").Text("")
				} else {
					j := scalars[i][at].Component
					csv.Float(m.Peak[j]).Float(m.Mean[j]).Float(m.SD[j])
				}
			}
			csv.EndRow()
		}
	}
	return csv.Bytes(), nil
}

// modesTable has a column for each mode that matters, if there are several.
func modesTable(p *summary.Point, keys []string, modes []summary.ModeSummary, scalars []summary.Scalar) (t table.Table, several bool) {
	const leastMass, mostModes = 1e-3, 8
	t.Header = []table.Cell{table.Text("mode")}
	t.Rows = []table.Row{{Cells: []table.Cell{table.Text("mass")}}, {Cells: []table.Cell{table.Text("misfit")}}}
	for _, s := range scalars {
		t.Rows = append(t.Rows, table.Row{Cells: []table.Cell{table.Text(s.Name)}})
	}
	count, sampled := 0, true
	for k, m := range modes {
		if !(m.Mass >= leastMass) {
			continue
		}
		count++
		if count > mostModes {
			continue
		}
		t.Header = append(t.Header, table.Integer(k))
		cells := []table.Cell{table.Fixed(m.Mass, 3), table.Number(m.Misfit, 4)}
		for _, s := range scalars {
			if mean, sd := m.Mean[s.Component], m.SD[s.Component]; math.IsNaN(sd) {
				cells, sampled = append(cells, table.Number(m.Peak[s.Component], 4)), false
			} else {
				cells = append(cells, table.Number(mean, digitsFor(mean, sd)).PlusMinus(sd))
			}
		}
		for i, cell := range cells {
			t.Rows[i].Cells = append(t.Rows[i].Cells, cell)
		}
	}
	t.Caption = fmt.Sprintf("The posterior has %d modes. A mean across them may describe none, so here is each by itself, as mean ± sd.", count)
	if len(p.Swept) > 0 {
		t.Caption = "At " + name(p, keys) + ", t" + t.Caption[1:]
	}
	if !sampled {
		t.Notes = append(t.Notes, "A mode that was not sampled shows its peak, and the masses are then Laplace approximations.")
	}
	if count > mostModes {
		t.Notes = append(t.Notes, "The other modes are in modes.csv.")
	}
	return t, count > 1
}
