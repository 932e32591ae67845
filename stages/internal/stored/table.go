// Package stored defines the tables that the numerical stages pass to each other.
// Their names and columns are a released format, so none may change. A new column
// gets the tag "optional" or "nan", with which older entries still open.
package stored

import (
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
)

// A Table is the name of a stored table, with the type of its rows.
type Table[Row any] string

// Write appends rows as one chunk.
func (t Table[Row]) Write(w *pipeline.Work, rows ...Row) error {
	return pipeline.Write(w, string(t), rows)
}

// WriteSome is Write, but leaves out an empty table, which reads as empty all the same.
func (t Table[Row]) WriteSome(w *pipeline.Work, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	return t.Write(w, rows...)
}

// Read returns all rows: none if the entry is nil or lacks the table.
func (t Table[Row]) Read(e *pipeline.Entry) ([]Row, error) {
	if t.Chunks(e) == 0 {
		return nil, nil
	}
	return pipeline.Read[Row](e, string(t))
}

// ReadAll returns the rows of several entries, in order.
func (t Table[Row]) ReadAll(entries []*pipeline.Entry) ([]Row, error) {
	var all []Row
	for _, e := range entries {
		rows, err := t.Read(e)
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	return all, nil
}

// One returns the row of a table that has exactly one.
func (t Table[Row]) One(e *pipeline.Entry) (row Row, err error) {
	rows, err := t.Read(e)
	if err != nil {
		return row, err
	}
	if len(rows) != 1 {
		return row, fmt.Errorf("table %q has %d rows, not one", string(t), len(rows))
	}
	return rows[0], nil
}

// Chunks returns how many chunks the entry holds of the table.
func (t Table[Row]) Chunks(e *pipeline.Entry) int {
	if e == nil {
		return 0
	}
	return e.Chunks(string(t))
}

// Chunk returns the rows of one chunk.
func (t Table[Row]) Chunk(e *pipeline.Entry, i int) ([]Row, error) {
	return pipeline.ReadChunk[Row](e, string(t), i)
}

// Files is the table of a stage whose results are published as files.
const Files Table[File] = "files"

// A File is a path relative to the output folder, with slashes, and its content.
type File struct {
	Path    string `arrow:"path"`
	Content []byte `arrow:"content"`
}
