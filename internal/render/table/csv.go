package table

import (
	"math"
	"strconv"
	"strings"
)

// CSV builds a CSV file (RFC 4180, with LF line ends) field by field, without
// allocating for each. Its methods return it, so calls can be chained.
type CSV struct {
	out    []byte
	fields int // in the row so far
	start  int // of the row, in out
}

// NewCSV starts a file with a header row, if any names are given.
func NewCSV(header ...string) *CSV {
	w := new(CSV)
	for _, name := range header {
		w.Text(name)
	}
	if len(header) > 0 {
		w.EndRow()
	}
	return w
}

func (w *CSV) separate() {
	if w.fields > 0 {
		w.out = append(w.out, ',')
	}
	w.fields++
}

// Text adds a field of text. One that a spreadsheet would run as a formula gets
// an apostrophe in front.
func (w *CSV) Text(s string) *CSV {
	w.separate()
	if isFormula(s) {
		s = "'" + s
	}
	// Spreadsheets in many locales also split at semicolons and tabs.
	if strings.ContainsAny(s, "\",;\t\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	w.out = append(w.out, s...)
	return w
}

func isFormula(s string) bool {
	s = strings.TrimSpace(s)
	if s == "" || !strings.ContainsRune("=+-@", rune(s[0])) {
		return false
	}
	_, err := strconv.ParseFloat(s, 64)
	return err != nil
}

// Float adds the shortest digits that read back as v. NaN is written
// "undefined", and the infinities "Inf" and "-Inf".
func (w *CSV) Float(v float64) *CSV {
	w.separate()
	switch {
	case math.IsNaN(v):
		w.out = append(w.out, undefined...)
	case math.IsInf(v, 1):
		w.out = append(w.out, "Inf"...)
	case math.Abs(v) >= 1 && math.Abs(v) < 1e15: // 5000000, not 5e+06
		w.out = strconv.AppendFloat(w.out, v, 'f', -1, 64)
	default:
		w.out = strconv.AppendFloat(w.out, v, 'g', -1, 64)
	}
	return w
}

// Int adds an integer.
func (w *CSV) Int(i int) *CSV {
	w.separate()
	w.out = strconv.AppendInt(w.out, int64(i), 10)
	return w
}

// EndRow ends the row.
func (w *CSV) EndRow() {
	if len(w.out) == w.start { // readers skip a blank line
		w.out = append(w.out, `""`...)
	}
	w.out = append(w.out, '\n')
	w.fields, w.start = 0, len(w.out)
}

// Bytes returns the file so far.
func (w *CSV) Bytes() []byte { return w.out }

// CSV returns the header and the rows, with numbers at full precision. So that
// numbers stay numbers, a column NAME that holds standard errors is followed by
// "NAME se", and one that holds stars by "NAME starred", true or false.
func (t Table) CSV() string {
	t, columns := t.squared()
	spread, starred := make([]bool, columns), make([]bool, columns)
	for _, r := range t.Rows {
		for j, c := range r.Cells {
			spread[j], starred[j] = spread[j] || c.HasError, starred[j] || c.Star
		}
	}

	var names []string
	for j, c := range t.Header {
		name := c.Text
		if c.numeric() {
			name = string(c.addTo(new(CSV)).Bytes())
		}
		names = append(names, name)
		if spread[j] {
			names = append(names, name+" se")
		}
		if starred[j] {
			names = append(names, name+" starred")
		}
	}
	w := NewCSV(names...)
	for _, r := range t.Rows {
		for j, c := range r.Cells {
			c.addTo(w)
			if c.HasError {
				w.Float(float64(c.Error))
			} else if spread[j] {
				w.Text("")
			}
			if starred[j] {
				w.Text(strconv.FormatBool(c.Star))
			}
		}
		w.EndRow()
	}
	return string(w.Bytes())
}

func (c Cell) addTo(w *CSV) *CSV {
	switch {
	case c.Kind == undefinedKind:
		return w.Text(undefined)
	case c.numeric() && c.Kind != integerKind:
		return w.Float(float64(c.Value))
	}
	return w.Text(c.Text)
}
