// Package datafile reads tables and covariance matrices as people and
// spreadsheets save them.
//
// What can be read in only one way is read. Anything else is refused with its
// line, its column and the remedy; no row is dropped in silence. The splitting
// is written here because encoding/csv takes one known separator, and cannot try
// a line in several ways to find the header.
package datafile

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

const (
	maxSize  = 256 * textfile.MB
	maxRows  = 1_000_000
	maxCells = 16_384 // in a row; as many as a spreadsheet has
	maxTitle = 1000   // lines above the header
	maxName  = 200    // bytes; a longer cell is no name, and slow to fold
)

// Columns names the columns to read. Others are ignored and may hold anything.
type Columns struct {
	// Required and Optional are read as numbers. Dates and clock times in them
	// become the time since the earliest, in TimeUnit.
	Required []string
	Optional []string
	TimeUnit TimeUnit // zero chooses one that suits the times

	// Labels are required, and read as text. They may be read as numbers too.
	Labels []string

	// AllowMissing lets a cell be empty, NA or the like; see [Data.Missing].
	AllowMissing bool
}

// required returns the columns that the file must have, each once.
func (c Columns) required() []string {
	var names []string
	for _, name := range slices.Concat(c.Required, c.Labels) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// A File is a table with a header, of at most 256 MB and 1,000,000 rows.
type File struct {
	Digest string // SHA-256 of the file, in hexadecimal

	name    source
	text    string
	notes   []string
	guessed bool // the encoding; see [textfile.File]
}

// Open loads a text file, or a sheet of an .xlsx workbook: the one named, or the
// first if sheet is empty. The rows of a sheet count as its lines.
func Open(path, sheet string) (*File, error) {
	raw, err := textfile.ReadBytes(path, maxSize)
	if err != nil {
		return nil, err
	}
	if isWorkbook(raw) {
		return openWorkbook(source(path), raw, sheet)
	}
	file, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if sheet != "" {
		return nil, fmt.Errorf("%s: this is a text file, so it has no sheet %s; name a sheet only for an .xlsx file", path, quote(sheet))
	}
	return &File{Digest: file.Digest, name: source(path), text: file.Text, guessed: file.Guessed}, nil
}

// Names returns the names in the line that looks most like a header, or none if
// no line does. [Data.Names] is surer, since wanted names help to find the line.
func (f *File) Names() []string {
	start, separators := begin(f.text)
	_, guess := searchHeader(start, separators, Columns{})
	if !guess.plausible() {
		return nil
	}
	return guess.names()
}

// Read reads the wanted columns. If one is lacking, the error wraps a [*NoColumnError].
func (f *File) Read(want Columns) (*Data, error) {
	data, err := parseTable(f.name, f.text, want)
	if err != nil {
		return nil, err
	}
	data.Digest, data.Notes = f.Digest, slices.Concat(f.notes, data.Notes)
	if f.guessed {
		data.Notes = append(data.Notes, data.guessedLabel(want.Labels)...)
	}
	return data, nil
}

// Read opens a file, or the first sheet of a workbook, and reads the wanted columns.
func Read(path string, want Columns) (*Data, error) {
	file, err := Open(path, "")
	if err != nil {
		return nil, err
	}
	return file.Read(want)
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
