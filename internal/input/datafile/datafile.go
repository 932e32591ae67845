// Package datafile reads tables of numbers and covariance matrices as people
// and spreadsheets save them.
//
// What can be read in only one way is read. Anything else is refused with its
// line, its column and the remedy; no row is dropped in silence.
package datafile

import (
	"fmt"
	"strconv"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

const (
	maxSize  = 256 * textfile.MB
	maxRows  = 1_000_000
	maxCells = 16_384 // in a row; as many as a spreadsheet has
	maxTitle = 1000   // lines above the header
)

// Columns names the columns to read. Others are ignored and may hold text.
type Columns struct {
	Required []string
	Optional []string
}

// Data is the wanted columns of a file: at least one row, all numbers finite.
type Data struct {
	Digest string   // SHA-256 of the file, in hexadecimal
	Notes  []string // what was skipped or assumed and could matter, each with its place

	file    source
	lines   []int // of each row
	columns map[string][]float64
}

// Read reads the wanted columns of a table with a header, of at most 256 MB
// and 1,000,000 rows.
func Read(path string, want Columns) (*Data, error) {
	file, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, err
	}
	data, err := parseTable(source(path), file.Text, want)
	if err != nil {
		return nil, err
	}
	data.Digest = file.Digest
	return data, nil
}

// Rows returns the number of data rows.
func (d *Data) Rows() int { return len(d.lines) }

// Column returns a column by the name it was asked for under, or false if the
// file lacks it. Every call returns the same slice.
func (d *Data) Column(name string) ([]float64, bool) {
	values, ok := d.columns[name]
	return values, ok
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

// A source is a file's name, as messages give it.
type source string

// A place is a line, a column, both or neither.
type place struct {
	line   int
	column string
}

func (s source) errorf(at place, format string, args ...any) error {
	prefix := string(s)
	if at.line > 0 {
		prefix += ":" + strconv.Itoa(at.line)
	}
	if at.column != "" {
		prefix += ": column " + at.column
	}
	return fmt.Errorf("%s: %w", prefix, fmt.Errorf(format, args...))
}

// note words a remark as errorf words an error.
func (s source) note(at place, format string, args ...any) string {
	return s.errorf(at, format, args...).Error()
}

// quote quotes a user's text, cut to a length that suits a message.
func quote(text string) string {
	if cut := fmt.Sprintf("%.40s", text); cut != text {
		text = cut + "…"
	}
	return strconv.Quote(text)
}
