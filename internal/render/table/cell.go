package table

import (
	"math"
	"strconv"
	"strings"
)

// Cell is one entry of a table; the zero value is an empty one. Make cells with
// the functions below: the fields are exported only for encoding/json.
type Cell struct {
	Kind     kind   `json:",omitempty"`
	Text     string `json:",omitempty"` // also an integer's digits, and why a value is undefined
	LaTeX    string `json:",omitempty"`
	Value    float  `json:",omitempty"`
	Digits   int    `json:",omitempty"`
	Error    float  `json:",omitempty"`
	HasError bool   `json:",omitempty"`
	Star     bool   `json:",omitempty"`
}

type kind string

const (
	mathKind      kind = "math"
	numberKind    kind = "number"
	fixedKind     kind = "fixed"
	integerKind   kind = "integer"
	exactKind     kind = "exact"
	undefinedKind kind = "undefined"
)

const undefined = "undefined"

// float is stored in JSON as a string, which can hold NaN and ±Inf.
type float float64

// MarshalText writes the shortest digits that read back as f.
func (f float) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

// UnmarshalText reads what MarshalText wrote.
func (f *float) UnmarshalText(text []byte) error {
	v, err := strconv.ParseFloat(string(text), 64)
	*f = float(v)
	return err
}

// Text is shown as it is, whatever it holds.
func Text(s string) Cell { return Cell{Text: valid(s)} }

// valid replaces bytes that are not UTF-8, as JSON would.
func valid(s string) string { return string([]rune(s)) }

// Math is a formula of ours, never a user's: latex is trusted, and plain is
// shown in the other formats. Without a $ of its own, latex is set in math mode.
func Math(latex, plain string) Cell { return Cell{Kind: mathKind, LaTeX: latex, Text: plain} }

// Number shows v to so many significant digits, but keeps every digit before
// the point. Below 0.001 and from a million up it takes a power of ten.
func Number(v float64, digits int) Cell { return measured(numberKind, v, max(digits, 1)) }

// Fixed shows v with so many digits after the point.
func Fixed(v float64, decimals int) Cell { return measured(fixedKind, v, max(decimals, 0)) }

// Exact shows a setting with all of its digits: 641, 0.25, 10⁻⁷, 2.5×10⁻⁵.
func Exact(v float64) Cell { return measured(exactKind, v, 0) }

func measured(k kind, v float64, digits int) Cell {
	if math.IsNaN(v) {
		return Undefined("")
	}
	if v == 0 {
		v = 0 // not −0
	}
	return Cell{Kind: k, Value: float(v), Digits: min(digits, 17)}
}

// Integer shows a count.
func Integer(i int) Cell { return Cell{Kind: integerKind, Text: strconv.Itoa(i), Value: float(i)} }

// Undefined stands for a value that does not exist. The reason, if any, becomes
// a note under the table.
func Undefined(reason string) Cell { return Cell{Kind: undefinedKind, Text: valid(reason)} }

// PlusMinus adds a standard error to a number. One that is NaN is not shown.
func (c Cell) PlusMinus(se float64) Cell {
	c.Error, c.HasError = float(math.Abs(se)), true
	return c
}

// Starred adds a star, which a note of the table should explain.
func (c Cell) Starred() Cell {
	c.Star = true
	return c
}

func (c Cell) numeric() bool { return c.Kind != "" && c.Kind != mathKind }

// numeral is (digits ± spread) × 10^exponent. Each part may be empty, and
// digits may be ±∞.
type numeral struct{ digits, spread, exponent string }

// join writes the numeral with a format's signs. Power sets the exponent, with its base.
func (n numeral) join(plusMinus, times string, power func(exponent string) string) string {
	s := n.digits
	if n.spread != "" {
		s += plusMinus + n.spread
	}
	switch {
	case n.exponent == "":
		return s
	case s == "1" && times != "":
		return power(n.exponent)
	case n.spread != "":
		s = "(" + s + ")"
	}
	return s + times + power(n.exponent)
}

// scientific returns the digits and exponent of v, rounded to so many decimals
// or, for −1, in full.
func scientific(v float64, decimals int) (digits string, exponent int) {
	digits, tail, _ := strings.Cut(strconv.FormatFloat(v, 'e', decimals, 64), "e")
	exponent, _ = strconv.Atoi(tail) // FormatFloat wrote it
	return digits, exponent
}

// numeral rounds a numeric cell. The standard error gets the decimals of the
// value, and both get up to three more if it would otherwise read as zero.
func (c Cell) numeral() numeral {
	v, se := float64(c.Value), float64(c.Error)
	if math.IsInf(v, 0) {
		return numeral{digits: strings.NewReplacer("+", "", "Inf", "∞").Replace(strconv.FormatFloat(v, 'g', -1, 64))}
	}
	if c.Kind == integerKind && !c.HasError {
		return numeral{digits: c.Text}
	}

	decimals, power := c.precision()
	var n numeral
	if c.HasError && !math.IsNaN(se) && !math.IsInf(se, 0) {
		if _, first := scientific(se, 0); se > 0 && power-first > decimals && power-first <= decimals+3 {
			decimals = power - first
		}
		n.spread = strconv.FormatFloat(se/math.Pow10(max(power, -323)), 'f', decimals, 64)
	}
	if power != 0 {
		digits, exponent := scientific(v, decimals)
		if exponent != power { // with more decimals it no longer rounds up to the next power
			digits = strconv.FormatFloat(v/math.Pow10(power), 'f', decimals, 64)
		}
		n.digits, n.exponent = digits, strconv.Itoa(power)
	} else if n.digits = strconv.FormatFloat(v, 'f', decimals, 64); strings.Trim(n.digits, "-0.") == "" {
		n.digits = strings.TrimPrefix(n.digits, "-")
	}
	return n
}

// precision returns the power of ten to take out of the value, and the number
// of decimals to show of what is left.
func (c Cell) precision() (decimals, power int) {
	v := float64(c.Value)
	switch {
	case c.Kind == exactKind:
		digits, exponent := scientific(v, -1)
		_, fraction, _ := strings.Cut(digits, ".")
		if exponent < -3 || exponent >= 6 || digits == "1" && (exponent <= -2 || exponent >= 4) {
			return len(fraction), exponent
		}
		return max(0, len(fraction)-exponent), 0
	case c.Kind == numberKind && v == 0:
		return 0, 0
	case c.Kind == numberKind:
		_, exponent := scientific(v, c.Digits-1)
		if exponent < -3 || exponent >= 6 {
			return c.Digits - 1, exponent
		}
		return max(0, c.Digits-1-exponent), 0
	case math.Abs(v) >= 1e15: // too long to write out
		_, exponent := scientific(v, 2)
		return 2, exponent
	}
	return c.Digits, 0
}
