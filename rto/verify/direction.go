package verify

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// fewParameters is how many parameters are still checked one by one.
const fewParameters = 12

// A probe is a random vector w of data, with ∇Gᵀ·w.
type probe struct{ w, gradient []float64 }

// A direction is a change of about one prior standard deviation in the
// parameters that it moves.
type direction struct {
	name   string
	moved  int       // how many parameters share in it
	dv, du []float64 // whitened and not
	slope  []float64 // ∇G·dv, as the model gives it
}

// chooseDirections makes sure that no parameter hides behind the others. A
// fault in one that has little effect would be lost in a single random
// direction.
func (x *examination) chooseDirections() []direction {
	prior := x.problem.Prior()
	var directions []direction
	add := func(name string, moved int, dv []float64) {
		d := direction{name, moved, dv, make([]float64, x.n), make([]float64, x.m)}
		prior.Color(d.du, dv)
		directions = append(directions, d)
	}
	whiten := func(du []float64) []float64 {
		dv := make([]float64, x.n)
		prior.Whiten(dv, du)
		return dv
	}
	if x.n <= fewParameters {
		for j := range x.n {
			unit := make([]float64, x.n)
			unit[j] = 1
			dv := whiten(unit)
			floats.Scale(1/norm(dv), dv)
			add(fmt.Sprintf("parameter %d", j+1), 1, dv)
		}
		return directions
	}
	add("a draw from the prior", x.n, x.normals(x.n))
	add("a direction without the prior's correlation", x.n, whiten(x.withRandomSigns(x.priorSpread())))
	add("a direction in which all parameters have a like effect", x.n, x.withRandomSigns(x.balancedSizes()))
	return directions
}

// priorSpread estimates the prior's standard deviations.
func (x *examination) priorSpread() []float64 {
	const draws = 16
	spread, du := make([]float64, x.n), make([]float64, x.n)
	for range draws {
		x.problem.Prior().Color(du, x.normals(x.n))
		for j := range spread {
			spread[j] = math.Hypot(spread[j], du[j]/math.Sqrt(draws))
		}
	}
	return spread
}

// balancedSizes returns sizes of at most 1, in inverse proportion to the norms
// of the columns of ∇G as the probes estimate them.
func (x *examination) balancedSizes() []float64 {
	sizes, weakest := make([]float64, x.n), math.Inf(1)
	for j := range sizes {
		for _, p := range x.probes {
			sizes[j] = math.Hypot(sizes[j], p.gradient[j])
		}
		if sizes[j] > 0 {
			weakest = min(weakest, sizes[j])
		}
	}
	for j, effect := range sizes {
		if sizes[j] = 1; effect > 0 {
			sizes[j] = weakest / effect
		}
	}
	return sizes
}

func (x *examination) withRandomSigns(sizes []float64) []float64 {
	for j, z := range x.normals(x.n) {
		sizes[j] = math.Copysign(sizes[j], z)
	}
	return sizes
}

// reach returns the multiple of du that moves the parameters by one prior
// standard deviation, or by about their own size if that is less, as it is
// under a wide prior.
func (x *examination) reach(du []float64) float64 {
	var ratios []float64
	largest := floats.Norm(du, math.Inf(1))
	for j, u := range x.u {
		// Under a correlated prior, rounding leaves traces in the other parameters.
		if u != 0 && math.Abs(du[j]) > 1e-12*largest {
			ratios = append(ratios, math.Abs(u/du[j]))
		}
	}
	if len(ratios) == 0 {
		return 1
	}
	slices.Sort(ratios)
	return min(1, ratios[len(ratios)/2])
}

// norm and distance are Euclidean, and safe from overflow.
func norm(x []float64) float64        { return floats.Norm(x, 2) }
func distance(x, y []float64) float64 { return floats.Distance(x, y, 2) }

// ratio is a/b, but 0 for 0/0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// disagreement is the distance between x and y, relative to the longer.
func disagreement(x, y []float64) float64 { return ratio(distance(x, y), max(norm(x), norm(y))) }
