package ode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/solvers/formula"
)

// A schedule lists the points at which the states are needed: the distinct
// times of each subject, in order.
type schedule struct {
	start    float64
	elapsed  []float64 // from the start to each point
	point    []int     // of each row
	subjects []subject
	subject  []int // of each row
}

// A subject has one trajectory.
type subject struct {
	name       string // for messages; empty if there is only one
	row        int    // one of its rows
	first, end int    // its points
}

func newSchedule(system *System, b formula.Binding) (*schedule, error) {
	i := slices.IndexFunc(b.Columns, func(c formula.Column) bool { return c.Name == system.Time })
	if i < 0 {
		return nil, &Error{Part: TimePart, Err: fmt.Errorf("there is no column of numbers named %s", formula.Quote(system.Time))}
	}
	times := b.Columns[i].Values
	if row := slices.IndexFunc(times, func(t float64) bool { return !finite(t) }); row >= 0 {
		return nil, &Error{Part: TimePart, Err: fmt.Errorf("data row %d has the time %g", row+1, times[row])}
	}
	least := slices.Min(times)
	s := &schedule{start: least, point: make([]int, b.Rows), subject: make([]int, b.Rows)}
	if system.Start != nil {
		s.start = *system.Start
	}
	if !finite(s.start) || s.start > least {
		return nil, &Error{Part: StartPart, Err: fmt.Errorf("it is %g, but must be finite and no later than the first observation, at %g", s.start, least)}
	}
	labels := make([]int, b.Rows)
	if system.Subject != nil {
		if err := system.Subject.Check(b.Rows); err != nil {
			return nil, err
		}
		labels = system.Subject.Index
	}
	order := make([]int, b.Rows)
	for row := range order {
		order[row] = row
	}
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(labels[i], labels[j]), cmp.Compare(times[i], times[j]), cmp.Compare(i, j))
	})
	for k, row := range order {
		another := k == 0 || labels[row] != labels[order[k-1]]
		if another {
			s.subjects = append(s.subjects, subject{name: describe(system.Subject, row), row: row, first: len(s.elapsed)})
		}
		if another || times[row] != times[order[k-1]] {
			s.elapsed = append(s.elapsed, times[row]-s.start)
		}
		s.point[row], s.subject[row] = len(s.elapsed)-1, len(s.subjects)-1
		s.subjects[s.subject[row]].end = len(s.elapsed)
	}
	return s, nil
}

// describe names the subject of a row, for the end of a phrase.
func describe(subjects *formula.TextColumn, row int) string {
	if subjects == nil {
		return ""
	}
	return fmt.Sprintf(" for %s %q", formula.Quote(subjects.Name), subjects.Labels[subjects.Index[row]])
}
