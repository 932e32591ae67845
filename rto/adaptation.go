package rto

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// plainShare of the reference draws stay standard normal. It costs a few percent
// of the draws, and keeps every weight under 20 times what it would have been,
// however the fit errs in the tails.
const plainShare = 0.05

// An Adaptation is what [Adapt] has learnt about one mode and subspace, as plain
// data that can be stored. The zero value changes nothing. Whatever its values,
// the weights stay exact and the proposals independent.
type Adaptation struct {
	// Basis holds the k leading right singular vectors, which may be more than the
	// subspace keeps. η is the coordinates of the reference draw ξ along them.
	Basis [][]float64

	// η is drawn from the normal distribution with this Mean, and with the
	// standard deviation SD[i] along Axes[i], which are orthonormal. All three are
	// empty if that gains nothing.
	Mean, SD []float64
	Axes     [][]float64

	// Slope and Guess predict the first q = min(k, rank) unknowns of a solve, or
	// are empty if that saves nothing. Each has k + 1 rows, to be combined with
	// the coefficients (1, η). Slope gives the derivative D of the unknowns by η,
	// q×k and row major, and Guess gives the unknowns less D·η/2.
	Slope, Guess [][]float64

	// Gain is the predicted factor by which the effective sample size of a
	// Metropolis chain grows, and Saving that by which the evaluations of F fall.
	// [Adapt] makes both at least 1.
	Gain, Saving float64
}

// adapted is an Adaptation at work in one proposer.
type adapted struct {
	*Adaptation
	beyond             []float64 // the part of the basis that the subspace leaves out
	axes, slope, guess []float64 // row major, as beyond is

	features        []float64 // (1, η)
	eta             []float64
	derivative      []float64 // D
	centred, scores []float64
}

// newAdapted returns nil if there is nothing to adapt.
func newAdapted(a *Adaptation, subspace *Subspace, n int) (*adapted, error) {
	if a == nil || len(a.Basis) == 0 {
		return nil, nil
	}
	k := len(a.Basis)
	q, axes, terms := min(k, subspace.Rank()), min(len(a.Axes), 1)*k, min(len(a.Slope), 1)*(k+1)
	s := &adapted{
		Adaptation: a,
		beyond:     slices.Concat(a.Basis[q:]...), axes: slices.Concat(a.Axes...),
		slope: slices.Concat(a.Slope...), guess: slices.Concat(a.Guess...),
		features: make([]float64, k+1), derivative: make([]float64, q*k), centred: make([]float64, k), scores: make([]float64, k),
	}
	s.features[0], s.eta = 1, s.features[1:]
	switch {
	case !allOfLength(a.Basis, k, n) || !allOfLength(a.Axes, axes, k) || len(a.Mean) != axes || len(a.SD) != axes,
		!slices.EqualFunc(a.Basis[:q], subspace.Phi[:q], sameVector),
		!allOfLength(a.Slope, terms, q*k) || !allOfLength(a.Guess, terms, q):
		return nil, errors.New("the adaptation is not of this problem and subspace; adapt again")
	case slices.ContainsFunc([][]float64{s.beyond, s.axes, s.slope, s.guess, a.Mean, a.SD}, func(x []float64) bool { return !vec.Finite(x) }),
		axes > 0 && slices.Min(a.SD) <= 0:
		return nil, errors.New("the adaptation needs finite values and positive standard deviations")
	}
	return s, nil
}

// sameVector allows for an SVD that was taken again, on another machine.
func sameVector(x, y []float64) bool { return floats.EqualApprox(x, y, 1e-6) }

// project sets η from ξ, whose coordinates in the subspace are ξ_r.
func (a *adapted) project(xiR, xi []float64) {
	q := copy(a.eta, xiR)
	vec.DotRows(a.eta[q:], a.beyond, len(xi), xi)
}

// tilt turns the projected standard normal ξ into a draw of the reference
// distribution. Within the subspace, only ξ_r needs to change.
func (a *adapted) tilt(xiR, xi []float64, stream *random.Stream) {
	if len(a.SD) == 0 || stream.Uniform() < plainShare {
		return
	}
	k := len(a.eta)
	vec.DotRows(a.scores, a.axes, k, a.eta)
	for i, sd := range a.SD {
		a.scores[i] *= sd - 1
	}
	change := a.centred
	vec.AddRows(change, a.Mean, a.axes, k, a.scores)
	vec.Axpy(a.eta, 1, change)
	q := copy(xiR, a.eta)
	if q < k {
		vec.AddRows(xi, xi, a.beyond, len(xi), change[q:])
	}
}

// logRatio returns the log of the reference density at η over the standard
// normal one.
func (a *adapted) logRatio() float64 {
	if len(a.SD) == 0 {
		return 0
	}
	vec.Axpby(a.centred, 1, a.eta, -1, a.Mean)
	vec.DotRows(a.scores, a.axes, len(a.eta), a.centred)
	tilted := math.Log(1-plainShare) + vec.Dot(a.eta, a.eta)/2
	for i, sd := range a.SD {
		z := a.scores[i] / sd
		tilted -= z*z/2 + math.Log(sd)
	}
	plain := math.Log(plainShare)
	return max(tilted, plain) + math.Log1p(math.Exp(-math.Abs(tilted-plain)))
}

// predict sets the leading unknowns to their guess at η, and D. It returns how
// many they are.
func (a *adapted) predict(vr []float64) (q int) {
	if len(a.guess) == 0 {
		return 0
	}
	k := len(a.eta)
	q = min(k, len(vr))
	clear(a.derivative)
	vec.AddRows(a.derivative, a.derivative, a.slope, q*k, a.features)
	guess := vr[:q]
	vec.DotRows(guess, a.derivative, k, a.eta)
	for i := range guess {
		guess[i] /= 2
	}
	vec.AddRows(guess, guess, a.guess, q, a.features)
	return q
}
