package report

import (
	"fmt"
	"math"

	"github.com/rtolab/rtolab/stages/internal/summary"
)

// valueErrors is the default tolerance about a value: a right result misses it
// once in 16,000 times.
const valueErrors = 4

// bounds checks a quantity, or its ratio to the partners', against Min, Max or
// Value.
func (e Expectation) bounds(group, partners summary.Replicates) Verdict {
	m, v := group.Measure(e.Quantity), NewVerdict(Failed, "", "", "")
	if len(partners) > 0 {
		m = ratio(m, partners.Measure(e.Quantity))
	}
	low, high, errors := math.Inf(-1), math.Inf(1), 0.0
	switch {
	case e.Value != nil:
		low, high, errors = *e.Value, *e.Value, valueErrors
		v.Expected = fmt.Sprint(low)
	case e.Min != nil && e.Max != nil:
		low, high = *e.Min, *e.Max
		v.Expected = fmt.Sprint(low, " to ", high)
	case e.Min != nil:
		low = *e.Min
		v.Expected = fmt.Sprint("at least ", low)
	default:
		high = *e.Max
		v.Expected = fmt.Sprint("at most ", high)
	}
	if len(partners) > 0 {
		v.Expected += " times that at " + partners[0].Describe(e.AgainstKeys)
	}
	if e.Errors != nil {
		errors = *e.Errors
	}
	v.Value, v.Error, v.Min, v.Max = m.Value, m.Error, low-errors*m.Error, high+errors*m.Error
	if math.IsNaN(m.Value) {
		v.Error, v.Found = math.NaN(), "undefined: "+m.Reason
		return v
	}
	v.Found = Digits(m.Value, 4)
	if m.Error > 0 {
		v.Found += " ± " + Digits(m.Error, 2)
		if errors > 0 {
			v.Expected += fmt.Sprintf(", within %v errors", errors)
		}
	}
	if v.Min <= v.Value && v.Value <= v.Max {
		v.Outcome = Passed
	}
	return v
}

func ratio(a, b summary.Measure) summary.Measure {
	if math.IsNaN(b.Value) {
		return b
	}
	if b.Value == 0 {
		return summary.Undefined(a.Quantity, "the value to compare with is zero")
	}
	a.Value /= b.Value
	a.Error = math.Hypot(a.Error, a.Value*b.Error) / math.Abs(b.Value)
	return a
}

// Digits rounds x, without an exponent for counts.
func Digits(x float64, significant int) string {
	if size := math.Abs(x); size >= math.Pow10(significant-1) && size < 1e12 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.*g", significant, x)
}
