package datafile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Data is the wanted columns of a file. It has at least one row, and its numbers
// are finite, but for NaN where one is missing.
type Data struct {
	Digest string   // SHA-256 of the file, in hexadecimal
	Notes  []string // what was skipped or assumed and could matter, each with its place
	Names  []string // of all the file's columns

	Times    []string // the columns that held dates or clock times
	TimeUnit TimeUnit // of those columns, or zero if there are none

	file    source
	lines   []int // of each row
	columns map[string][]float64
	labels  map[string]Labels
}

// Rows returns the number of data rows.
func (d *Data) Rows() int { return len(d.lines) }

// Column returns a column of numbers by the name it was asked for under, or
// false if the file lacks it. Every call returns the same slice.
func (d *Data) Column(name string) ([]float64, bool) {
	values, ok := d.columns[name]
	return values, ok
}

// Labels is [Data.Column] for a column that was read as text.
func (d *Data) Labels(name string) (Labels, bool) {
	labels, ok := d.labels[name]
	return labels, ok
}

// Errorf returns "FILE:LINE: column NAME: message" for a row counted from 0.
// A negative row leaves out the line, and an empty name the column.
func (d *Data) Errorf(row int, column, format string, args ...any) error {
	at := place{column: column}
	if row >= 0 && row < len(d.lines) {
		at.line = d.lines[row]
	}
	return d.file.errorf(at, format, args...)
}

// Missing returns, in order, the rows that lack a value in any of the given
// columns. Columns that were not read lack none.
func (d *Data) Missing(columns ...string) []int {
	var rows []int
	for _, name := range columns {
		for row, x := range d.columns[name] {
			if math.IsNaN(x) {
				rows = append(rows, row)
			}
		}
		for row, level := range d.labels[name].Index {
			if level < 0 {
				rows = append(rows, row)
			}
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// MissingNote counts and locates those rows, and says that they were given an
// outcome such as "left out". It is empty if there are none.
func (d *Data) MissingNote(outcome string, columns ...string) string {
	rows := d.Missing(columns...)
	if len(rows) == 0 {
		return ""
	}
	verb := "were"
	if len(rows) == 1 {
		verb = "was"
	}
	return d.file.note(place{}, "%d of %s %s %s for a missing value in %s (%s)",
		len(rows), count(d.Rows(), "row"), verb, outcome, List(d.incomplete(columns)), d.locate(rows))
}

// incomplete returns those of columns that have a missing value, each once.
func (d *Data) incomplete(columns []string) []string {
	var names []string
	for _, name := range columns {
		if !slices.Contains(names, name) && len(d.Missing(name)) > 0 {
			names = append(names, name)
		}
	}
	return names
}

// locate writes "lines 3, 5–9, 12", cut to a length that suits a message.
func (d *Data) locate(rows []int) string {
	const maxRuns = 10
	if len(rows) == 1 {
		return "line " + strconv.Itoa(d.lines[rows[0]])
	}
	var runs []string
	for len(rows) > 0 && len(runs) < maxRuns {
		first, n := d.lines[rows[0]], 1
		for n < len(rows) && d.lines[rows[n]] == first+n {
			n++
		}
		run := strconv.Itoa(first)
		if n > 1 {
			run += "–" + strconv.Itoa(first+n-1)
		}
		runs, rows = append(runs, run), rows[n:]
	}
	if len(rows) > 0 {
		return fmt.Sprintf("lines %s and %d more", strings.Join(runs, ", "), len(rows))
	}
	return "lines " + strings.Join(runs, ", ")
}
