package datafile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A number is a cell's value and what its spelling says about the decimal mark.
type number struct {
	value    float64
	mark     byte // '.', ',' or 0 for none
	doubtful bool // the mark might separate thousands, as in 1,234
}

// parsePlain reads a decimal number with a point or a comma and an exponent
// with e or Fortran's d. It is stricter than strconv, which would take
// 0x10, 1_0 and nan. An overflow gives ±Inf.
func parsePlain(cell string) (number, bool) {
	digits := func(i int) int {
		for i < len(cell) && cell[i] >= '0' && cell[i] <= '9' {
			i++
		}
		return i
	}
	sign := func(i int) int {
		if i < len(cell) && (cell[i] == '-' || cell[i] == '+') {
			i++
		}
		return i
	}
	var n number
	start := sign(0)
	mark := digits(start)
	end, whole, decimals := mark, mark-start, 0
	if mark < len(cell) && (cell[mark] == '.' || cell[mark] == ',') {
		n.mark, end = cell[mark], digits(mark+1)
		decimals = end - mark - 1
	}
	if whole+decimals == 0 || (n.mark == ',' && (whole == 0 || decimals == 0)) {
		return number{}, false
	}
	if end < len(cell) {
		power := sign(end + 1)
		if !strings.ContainsAny(cell[end:end+1], "eEdD") || power == len(cell) || digits(power) != len(cell) {
			return number{}, false
		}
	}
	n.doubtful = end == len(cell) && decimals == 3 && whole >= 1 && whole <= 3 && cell[start] != '0'

	var buffer [32]byte
	standard := append(buffer[:0], cell...)
	if n.mark != 0 {
		standard[mark] = '.'
	}
	if end < len(cell) {
		standard[end] = 'e'
	}
	n.value, _ = strconv.ParseFloat(string(standard), 64) // The syntax was checked above.
	return n, true
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-",
		"\u00a0", "'", "\u202f", "'", "\u2009", "'", "’", "'")

	// Fortran drops the E from an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([-+]?\d?\.\d{4,})([-+][1-3]\d\d)$`)

	spacedGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}('\d{3})+([.,]\d+)?$`)
	commaGroups  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(,\d{3}|\.\d+)$`)
	pointGroups  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+$`)
)

// parseNumber adds the rarer spellings to parsePlain: typographic minus signs,
// full-width digits, and thousands separators that can be nothing else.
// A comma or a plain space may be one only if cells are separated by something else.
func parseNumber(cell string, separated bool) (number, bool) {
	if n, ok := parsePlain(cell); ok || len(cell) > 100 || !strings.ContainsFunc(cell, unicode.IsDigit) {
		return n, ok
	}
	cell = typography.Replace(width.Fold.String(cell))
	if separated {
		cell = strings.ReplaceAll(cell, " ", "'")
	}
	var mark byte
	switch {
	case spacedGroups.MatchString(cell):
		cell = strings.ReplaceAll(cell, "'", "")
	case separated && commaGroups.MatchString(cell):
		cell, mark = strings.ReplaceAll(cell, ",", ""), '.'
	case separated && pointGroups.MatchString(cell):
		cell = strings.ReplaceAll(cell, ".", "")
	default:
		cell = bareExponent.ReplaceAllString(cell, "${1}e$2")
	}
	n, ok := parsePlain(cell)
	if mark != 0 {
		n.mark = mark
	}
	return n, ok
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell, true)
	return ok
}

func countNumbers(cells []string) int {
	count := 0
	for _, cell := range cells {
		if isNumber(cell) {
			count++
		}
	}
	return count
}

// A numberReader reads the numbers of one file, which must share a decimal mark.
type numberReader struct {
	file      source
	sep       separator
	separated bool // rows have several cells

	first     number // with a mark
	firstCell string
	firstAt   place
	settled   bool // some number's mark cannot be a thousands separator
}

func (r *numberReader) read(cell string, at place) (float64, error) {
	n, ok := parseNumber(cell, r.separated)
	switch {
	case !ok:
		return 0, r.file.errorf(at, "%s", notANumber(cell))
	case math.IsInf(n.value, 0):
		return 0, r.file.errorf(at, "%s is too large for a floating-point number; correct it, or change the units", quote(cell))
	case n.mark == 0:
		return n.value, nil
	case r.first.mark == 0:
		r.first, r.firstCell, r.firstAt = n, cell, at
	case n.mark != r.first.mark:
		return 0, r.file.errorf(at, "%s and %s (line %d, column %s) mix commas and points; "+
			"use one decimal mark throughout, and no thousands separators",
			quote(cell), quote(r.firstCell), r.firstAt.line, r.firstAt.column)
	}
	r.settled = r.settled || !n.doubtful
	return n.value, nil
}

// finish judges a file in which every mark could be a thousands separator.
// Semicolons go with decimal commas, and all other separators with points.
func (r *numberReader) finish() (notes []string, err error) {
	if r.first.mark == 0 || r.settled {
		return nil, nil
	}
	switch comma := r.first.mark == ','; {
	case comma != (r.sep == ';'):
		return nil, r.file.errorf(r.firstAt, "%s could be %g or %.0f; remove the thousands separators, or write %s0 if it has decimals",
			quote(r.firstCell), r.first.value, 1000*r.first.value, r.firstCell)
	case comma:
		notes = append(notes, r.file.note(r.firstAt, "%s was read as %g, since semicolons go with decimal commas", quote(r.firstCell), r.first.value))
	}
	return notes, nil
}

// notANumber says what is wrong with a cell and how to mend it.
func notANumber(cell string) string {
	switch word := strings.ToLower(strings.TrimLeft(cell, "+-−")); {
	case cell == "":
		return "the cell is empty; fill it in, or remove the row"
	case word == "inf" || word == "infinity" || word == "∞" || word == "nan":
		return quote(cell) + " is not a finite number; correct it, or remove the row"
	case isMissing(cell):
		return quote(cell) + " marks a missing value; fill it in, or remove the row"
	case isTotal(cell):
		return quote(cell) + totalsRemedy
	case cell[0] == '<' || cell[0] == '>' || slices.Contains([]string{"nd", "n.d.", "blq", "bql", "bdl", "lod", "loq"}, word):
		return quote(cell) + " is a limit rather than a measurement; give a number, or write NA to leave it out"
	case dateLike.MatchString(cell):
		return quote(cell) + " is neither a number nor a valid date or time; write these as 2024-01-31, 2024-01-31 14:30:00 or 14:30:00"
	case startsAsNumber.MatchString(cell):
		return quote(cell) + " is not a number; write one plain number such as 1234.5 or 1.2e-3, without units or thousands separators"
	}
	return quote(cell) + " is not a number; correct it, or put # before the line if it is not data"
}

// isWord reports whether a cell looks like a label, rather than a faulty number.
func isWord(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	_, err := strconv.ParseFloat(cell, 64) // It takes Inf and NaN.
	return unicode.IsLetter(first) && err != nil && !isMissing(cell) && !isTotal(cell) && !isValue(cell)
}

var (
	dateLike       = regexp.MustCompile(`^(\d+[-/. ]\w+[-/. ]\d+|\d+:\d\d|\d{1,2}/\d{1,2}$)`)
	startsAsNumber = regexp.MustCompile(`^\PL*\d`)
)
