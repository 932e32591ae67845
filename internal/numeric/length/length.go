// Package length refuses slices of the wrong length, in the same words
// everywhere. A check that passes does not allocate.
package length

import (
	"cmp"
	"fmt"
)

// Check returns an error unless x has want values.
func Check(name string, x []float64, want int) error {
	if len(x) != want {
		return fmt.Errorf("%s has length %d, but this problem needs %d", name, len(x), want)
	}
	return nil
}

// Must is Check for functions that return no error. It panics, as gonum does.
func Must(name string, x []float64, want int) {
	if err := Check(name, x, want); err != nil {
		panic(err)
	}
}

// Outputs checks where a proposal is to be stored: u takes n parameters and f
// takes m observations. Either may be nil.
func Outputs(u, f []float64, n, m int) error {
	return cmp.Or(optional("u", u, n), optional("f", f, m))
}

func optional(name string, x []float64, want int) error {
	if x == nil {
		return nil
	}
	return Check(name, x, want)
}
