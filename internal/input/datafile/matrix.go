package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	maxMatrixSize = 10_000

	// asymmetry bounds |aᵢⱼ − aⱼᵢ|/√(aᵢᵢaⱼⱼ): one unit in the sixth digit, as
	// printing a matrix that is symmetric up to rounding can leave.
	asymmetry = 1e-5
)

// A Matrix is square and exactly symmetric, with a positive diagonal. It may
// still fail to be positive definite.
type Matrix struct {
	Digest string // SHA-256 of the file, in hexadecimal
	Size   int
	Values []float64 // Size×Size, row by row
	Notes  []string  // as for Data
}

// ReadMatrix reads a covariance matrix of at most 256 MB and 10,000 rows. It
// may have a header and row labels, which are names or count from 0 or 1.
func ReadMatrix(path string) (*Matrix, error) {
	file, err := Open(path, "")
	if err != nil {
		return nil, err
	}
	matrix, err := parseMatrix(file.name, file.text)
	if err != nil {
		return nil, err
	}
	matrix.Digest, matrix.Notes = file.Digest, slices.Concat(file.notes, matrix.Notes)
	return matrix, nil
}

// A matrixReader holds the lines of a file that are not blank or comments.
type matrixReader struct {
	file source
	sep  separator
	rows []cursor
}

func parseMatrix(file source, text string) (*Matrix, error) {
	start, separators := begin(text)
	r := matrixReader{file: file}
	for c := start; !c.done() && len(r.rows) <= maxMatrixSize+maxTitle; c = c.nextLine() {
		if _, isComment := c.comment(); !isComment && !c.blank() {
			line, _ := cursor{c.text(), c.line}.uncommented()
			r.rows = append(r.rows, line)
		}
	}
	if len(r.rows) == 0 {
		return nil, file.errorf(place{}, "the file holds no numbers; write the matrix with one row on each line")
	}
	r.chooseSeparator(separators)
	last := r.rows[len(r.rows)-1]
	switch cells, _, err := last.split(r.sep, nil); {
	case err != nil:
		return nil, file.errorf(place{line: last.line}, "%w", err)
	case countNumbers(cells) == 0:
		return nil, file.errorf(place{line: last.line}, "the last line holds no numbers; end the file with the last row of the matrix")
	case isTotal(cells[0]):
		return nil, file.errorf(place{line: last.line}, "%s%s", quote(cells[0]), totalsRemedy)
	}
	emptyCorner := strings.HasPrefix(r.rows[0].rest, ",")
	r.skipHeader()
	if len(r.rows) > maxMatrixSize {
		return nil, file.errorf(place{}, "the matrix has more than the limit of %d rows; thin or average the data", maxMatrixSize)
	}
	if len(r.rows) == 1 && r.sep == ',' && !emptyCorner && isNumber(trim(last.rest)) {
		r.sep = '\t' // "0,5" alone is one number, not a label and a number.
	}
	return r.read()
}

// cells returns those of row i, or none if it cannot be split.
func (r *matrixReader) cells(i int) []string {
	cells, _, _ := r.rows[i].split(r.sep, nil)
	return filled(cells)
}

// chooseSeparator takes the one that finds most numbers in the last row. Commas
// are decimal ones if another separator lies between them, as in "0,5 1,5".
func (r *matrixReader) chooseSeparator(separators []separator) {
	best, most := separators[0], -1
	for _, r.sep = range separators {
		cells := r.cells(len(r.rows) - 1)
		score := countNumbers(cells)
		if r.sep == ',' && slices.ContainsFunc(cells[min(1, len(cells)):], func(cell string) bool { return strings.ContainsAny(cell, " \t;|") }) {
			score = 0
		}
		if score > most {
			best, most = r.sep, score
		}
	}
	r.sep = best
}

// skipHeader drops a title and a header. Dropping a row of the matrix by
// mistake cannot pass unseen, since the rest would not be square.
func (r *matrixReader) skipHeader() {
	width := len(r.cells(len(r.rows) - 1))
	for len(r.rows) > 1 {
		cells := r.cells(0)
		named := len(cells) == 0 || !isNumber(cells[0])
		numbers := countNumbers(cells)
		if n := len(r.rows) - 1; numbers == n && numbers >= len(cells)-1 && counts(cells[len(cells)-n:]) {
			r.rows = r.rows[1:]
			return
		}
		if !named || (numbers > 0 && len(cells) == width) {
			return
		}
		r.rows = r.rows[1:]
	}
}

// counts reports whether labels are 0, 1, 2… or 1, 2, 3…. A lone 1 is taken for a value.
func counts(labels []string) bool {
	first := 0
	if len(labels) > 1 && labels[0] == "1" {
		first = 1
	}
	for i, label := range labels {
		if label != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(labels) > 0
}

// labels returns the number of cells before the numbers of each row, 0 or 1.
func (r *matrixReader) labels() int {
	firsts := make([]string, len(r.rows))
	var cells []string
	for i, row := range r.rows {
		if cells, _, _ = row.split(r.sep, cells); len(cells) > 0 {
			firsts[i] = cells[0]
		}
	}
	if countNumbers(firsts) == 0 || (len(r.cells(0)) == len(r.rows)+1 && counts(firsts)) {
		return 1
	}
	return 0
}

func (r *matrixReader) read() (*Matrix, error) {
	n, labels := len(r.rows), r.labels()
	m := &Matrix{Size: n}
	numbers := numberReader{file: r.file, sep: r.sep, separated: n+labels > 1}
	// Columns are counted as in the file, labels included.
	names := make([]string, n)
	for j := range names {
		names[j] = strconv.Itoa(labels + j + 1)
	}
	var cells []string
	for i, row := range r.rows {
		var err error
		if cells, _, err = row.split(r.sep, cells); err != nil {
			return nil, r.file.errorf(place{line: row.line}, "%w", err)
		}
		if width := len(filled(cells)) - labels; width > n || len(cells)-labels < n {
			return nil, r.file.errorf(place{line: row.line}, "the row has %s, but the matrix has %s; "+
				"write the full square matrix, both triangles, with one row on each line", count(max(width, 0), "value"), count(n, "row"))
		}
		if i == 0 {
			m.Values = make([]float64, 0, n*n)
		}
		for j, name := range names {
			x, err := numbers.read(cells[labels+j], place{row.line, name})
			if err != nil {
				return nil, err
			}
			m.Values = append(m.Values, x)
		}
	}
	var err error
	if m.Notes, err = numbers.finish(); err != nil {
		return nil, err
	}
	if err := r.symmetrize(m.Values, names); err != nil {
		return nil, err
	}
	return m, nil
}

// symmetrize replaces aᵢⱼ and aⱼᵢ by their mean, if they differ only by rounding.
func (r *matrixReader) symmetrize(a []float64, columns []string) error {
	n := len(columns)
	sd := make([]float64, n)
	for i := range n {
		if a[i*n+i] <= 0 {
			return r.file.errorf(place{r.rows[i].line, columns[i]}, "the diagonal holds variances, which must be greater than 0, not %g", a[i*n+i])
		}
		sd[i] = math.Sqrt(a[i*n+i])
		for j := range i {
			lower, upper := a[i*n+j], a[j*n+i]
			if math.Abs(upper-lower) > asymmetry*sd[i]*sd[j] {
				return r.file.errorf(place{r.rows[i].line, columns[j]}, "%g differs from its mirror image %g (line %d, column %s); "+
					"a covariance matrix is symmetric, so make them equal", lower, upper, r.rows[j].line, columns[i])
			}
			mean := lower + (upper-lower)/2
			a[i*n+j], a[j*n+i] = mean, mean
		}
	}
	return nil
}
