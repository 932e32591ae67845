package ode

import "math"

// A gauge says what error a step may make in each state.
type gauge struct {
	absolute float64
	peaks    []float64 // the largest magnitude of each state so far
	floors   []float64 // an error that is acceptable whatever the state's value
}

const (
	// ownFloor is the share of a state's peak that cancellation in its rate can
	// hide: about 50 units of rounding.
	ownFloor = 1e-14
	// sharedFloor is a share of the largest peak of all. A state at the end of a
	// long chain starts as a high power of t, whose relative error no step can
	// make small. At the default tolerance this leaves full accuracy to states
	// that differ in size by 10¹⁸.
	sharedFloor = 1e-24
	// timeGrain is the relative error of a time, again about 50 units of rounding.
	timeGrain = 1e-14
)

// note takes in an accepted state.
func (g *gauge) note(y []float64) {
	largest := 0.0
	for i, value := range y {
		g.peaks[i] = larger(g.peaks[i], math.Abs(value))
		largest = larger(largest, g.peaks[i])
	}
	// The last term keeps a system at rest from 0/0.
	shared := g.absolute + sharedFloor*largest + 1e-300
	for i, peak := range g.peaks {
		g.floors[i] = ownFloor*peak + shared
	}
}

// allowance returns the error allowed to state i in a step. blur is the error
// of time as a share of the step; it lets a state leave zero at a kink.
func (g *gauge) allowance(i int, from, to, tolerance, blur float64) float64 {
	return tolerance*larger(math.Abs(from), math.Abs(to)) + blur*math.Abs(to-from) + g.floors[i]
}

// larger is max without its costly care for NaN and -0.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// ladder holds 2^(k/4) for k from -12 to 8: the factors by which a step changes.
var ladder = func() (factors [21]float64) {
	for i := range factors {
		factors[i] = math.Exp2(float64(i-12) / 4)
	}
	return factors
}()

// growth returns the factor for the next step, given the square of an error
// that goes as h^order and should be under 1. It aims at a quarter of that
// square, and rounds down.
func growth(squared float64, order int) float64 {
	if !finite(squared) {
		return ladder[0]
	}
	exponent := int(math.Float64bits(squared)>>52) - 1022 // squared < 2^exponent
	rung := (12*order - 2*(exponent+2)) / order
	return ladder[max(0, min(rung, len(ladder)-1))]
}
