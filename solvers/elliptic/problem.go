// Package elliptic is the paper's one-dimensional example: find the
// conductivity κ = 1.5·exp(u) + 0.1 from point values of the potential p, where
//
//	−(κ·p′)′ = f on (0, 1),   κ(0)·p′(0) = −1,   p(1) = 1.
//
// The scheme is the three-point one on n equally spaced nodes, with κ at a face
// the mean of its two nodes and half a cell at x = 0. It has a closed form: the
// flux is a running sum of f, and p a running sum of h·flux/κ. That keeps the
// rounding in p near 1e-15, where a tridiagonal solve loses three digits or
// more.
package elliptic

import (
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// κ = amplitude·exp(u) + floor.
const (
	amplitude = 1.5
	floor     = 0.1
)

// Conductivity stores κ = 1.5·exp(u) + 0.1 in kappa, which may be u.
func Conductivity(kappa, u []float64) {
	kappa = kappa[:len(u)]
	vec.Exp(kappa, u)
	for i, growth := range kappa {
		kappa[i] = amplitude*growth + floor
	}
}

// TrueConductivity is the κ from which synthetic data are made:
// u = 0.5·sin 2πx − 0.2·sin² 5πx.
func TrueConductivity(x float64) float64 {
	ripple := math.Sin(5 * math.Pi * x)
	return amplitude*math.Exp(0.5*math.Sin(2*math.Pi*x)-0.2*ripple*ripple) + floor
}

// Source is f = −1.5·g(0.25) + 2·g(0.45), where g(c) is the normal density with
// mean c and standard deviation 0.02.
func Source(x float64) float64 { return -1.5*bump(x, 0.25) + 2*bump(x, 0.45) }

func bump(x, centre float64) float64 {
	const width = 0.02
	z := (x - centre) / width
	return math.Exp(-z*z/2) / (width * math.Sqrt2 * math.SqrtPi)
}

// PaperSensors returns x = 0.1, 0.2, …, 0.9.
func PaperSensors() []float64 { return []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9} }

func checkNodes(nodes int) error {
	if nodes < 2 {
		return fmt.Errorf("elliptic: the grid needs at least 2 nodes, not %d", nodes)
	}
	return nil
}

// A tally is a running sum with Kahan's compensation: its rounding does not
// grow with the number of terms.
type tally struct{ sum, lost float64 }

func (t *tally) add(x float64) {
	x += t.lost
	sum := t.sum + x
	t.sum, t.lost = sum, x-(sum-t.sum)
}
