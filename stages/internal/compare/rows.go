package compare

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
)

// A row is a line of a CSV file. It keeps the first fault that is found in it.
type row struct {
	header, cells []string
	columns       map[string]int // the last of each name
	err           error
}

// readRows visits each row of a file that must have the given columns.
func readRows(path string, needed []string, visit func(*row)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	damaged := func(line int, err error) error {
		return fmt.Errorf("%s:%d: %w; restore the file, or run the experiment again", path, line, err)
	}
	reader, r := csv.NewReader(bufio.NewReader(file)), &row{columns: map[string]int{}}
	if r.header, err = reader.Read(); err != nil {
		return damaged(1, errors.New("there is no header"))
	}
	r.header[0] = strings.TrimPrefix(r.header[0], "\ufeff") // as a spreadsheet saves it
	for j, name := range r.header {
		r.columns[name] = j
	}
	for _, name := range needed {
		if !r.has(name) {
			return damaged(1, fmt.Errorf("there is no column %q", name))
		}
	}
	for {
		r.cells, err = reader.Read()
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			return damaged(parse.Line, parse.Err)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if visit(r); r.err != nil {
			line, _ := reader.FieldPos(0)
			return damaged(line, r.err)
		}
	}
}

func (r *row) has(column string) bool {
	_, ok := r.columns[column]
	return ok
}

func (r *row) text(column string) string {
	if j, ok := r.columns[column]; ok {
		return r.cells[j]
	}
	return ""
}

func (r *row) number(column string) float64 {
	text := r.text(column)
	if text == "undefined" || text == "" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("%s is %q, which is not a number", column, text)
	}
	return x
}

func (r *row) index() int {
	i, err := strconv.Atoi(r.text("point"))
	if err != nil || i < 0 {
		r.err = fmt.Errorf("point is %q, which is not the number of a point", r.text("point"))
		return 0
	}
	return i
}
