package figure

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// maxGroups is the number of groups that get a panel of a fit.
const maxGroups = 12

// An arrangement splits the rows of the data into groups, within each of which the
// model's output is a function of the abscissa alone.
type arrangement struct {
	abscissa model.Column // without values if there is no such column
	varying  int          // the numeric inputs that vary within groups
	by       model.Columns
	groups   [][]int
}

// arrange groups the rows by all labels. Of the model's numeric columns that still vary,
// the one named x or else the one with the most values is the abscissa. The others split
// the groups further, if that leaves only a few, each with enough rows for a curve.
func arrange(data stored.Data, columns []string, x string) (a arrangement) {
	const leastRows = 3
	a.groups = [][]int{summary.Spaced(len(data.Y), len(data.Y))}
	for _, c := range data.Inputs {
		if c.Labels != nil {
			a.by, a.groups = append(a.by, c), split(a.groups, c, len(data.Y))
		}
	}
	var varying model.Columns
	for _, c := range data.Inputs {
		if c.Labels == nil && slices.Contains(columns, c.Name) && slices.ContainsFunc(a.groups, func(rows []int) bool { return varies(c.Values, rows) }) {
			varying = append(varying, c)
		}
	}
	a.varying = len(varying)
	if len(varying) == 0 {
		return a
	}
	best := slices.IndexFunc(varying, func(c model.Column) bool { return c.Name == x })
	if best < 0 {
		counts := make([]int, len(varying))
		for i, c := range varying {
			counts[i] = len(distinct(c.Values, 1000))
		}
		best = slices.Index(counts, slices.Max(counts))
	}
	others, groups := slices.Concat(varying[:best], varying[best+1:]), a.groups
	for _, c := range others {
		if groups = split(groups, c, maxGroups); groups == nil || leastRows*len(groups) > len(data.Y) {
			return a
		}
	}
	a.abscissa, a.by, a.groups = varying[best], append(a.by, others...), groups
	return a
}

// split divides each group by the values of a column. It returns nil past the limit.
func split(groups [][]int, c model.Column, limit int) (parts [][]int) {
	for _, rows := range groups {
		place := map[float64]int{}
		for _, row := range rows {
			i, known := place[c.Values[row]]
			if !known {
				i, place[c.Values[row]], parts = len(parts), len(parts), append(parts, nil)
			}
			if len(parts) > limit {
				return nil
			}
			parts[i] = append(parts[i], row)
		}
	}
	return parts
}

func varies(values []float64, rows []int) bool {
	return slices.ContainsFunc(rows, func(row int) bool { return values[row] != values[rows[0]] })
}

// distinct returns the first different values, at most limit of them.
func distinct(values []float64, limit int) (found []float64) {
	seen := map[float64]bool{}
	for _, x := range values {
		if len(found) == limit {
			break
		}
		if !seen[x] {
			seen[x], found = true, append(found, x)
		}
	}
	return found
}

// shown returns the groups that get a panel.
func (a arrangement) shown() [][]int { return a.groups[:min(len(a.groups), maxGroups)] }

// name tells a group from the others, given one of its rows.
func (a arrangement) name(row int) string {
	var parts []string
	for _, c := range a.by {
		if c.Labels == nil {
			parts = append(parts, chart.Escape(c.Name)+" = "+chart.Number(c.Values[row]))
		} else {
			parts = append(parts, chart.Escape(c.Name+" = "+c.Text(row)))
		}
	}
	return strings.Join(parts, ", ")
}

// logarithmic reports whether the abscissa is best shown on a log axis.
func (a arrangement) logarithmic() bool {
	low, high := extent(a.abscissa.Values)
	return high > 300*low && suitsLog(a.abscissa.Values)
}
