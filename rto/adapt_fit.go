package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// mostVariance bounds the reference's variances, and stands in where the fit
// curves the wrong way. The heat problem asks for 0.5 to 1.2.
const mostVariance = 4

// fitAdaptation fits all parts of an adaptation. It reports false if too few
// draws are fit to learn from.
func fitAdaptation(basis [][]float64, draws []pilotDraw) (a Adaptation, ok bool) {
	draws = slices.DeleteFunc(slices.Clone(draws), func(d pilotDraw) bool { return d.features == nil })
	if len(draws) < 2*(len(basis)+1) {
		return a, false
	}
	linear, ok := newRegression(draws, func(d pilotDraw) []float64 { return d.features })
	if !ok {
		return a, false
	}
	a.Basis = basis
	if len(draws[0].unknowns) > 0 {
		a.fitGuess(linear)
	}
	return a, a.fitReference(linear)
}

// fitGuess fits the unknowns by a quadratic in η. Its k²/2 coefficients for each
// unknown are too many for the values of a pilot, but not for its derivatives.
func (a *Adaptation) fitGuess(linear *regression) {
	k := len(a.Basis)
	a.Slope = linear.fit(func(d pilotDraw) []float64 { return d.derivative })
	slope := stack(a.Slope)
	a.Guess = linear.fit(func(d pilotDraw) []float64 {
		rest := make([]float64, len(d.unknowns))
		vec.DotRows(rest, transposeTimes(slope, d.features), k, d.features[1:])
		vec.Axpby(rest, 1, d.unknowns, -0.5, rest)
		return rest
	})
}

// fitReference fits the target density of η, which is w·N(0, I), by
// exp(bᵀη − ½ηᵀPη).
//
// Its log is −½‖H‖² − log det ∇Θ. The first term has most of the curvature, and
// its gradients give P from a few draws for each direction. What that leaves of
// the log weights is fitted by a linear function, and by a quadratic one in as
// many leading directions as the pilot can afford.
func (a *Adaptation) fitReference(linear *regression) bool {
	const drawsForEachTerm = 20 // so the quadratic terms add a twentieth to the variance
	k := len(a.Basis)
	slopes := linear.fit(func(d pilotDraw) []float64 { return d.gradient })[1:]
	precision := mat.NewSymDense(k, nil)
	var pairs [][2]int
	for i := range k {
		for j := range i + 1 {
			precision.SetSym(i, j, (slopes[i][j]+slopes[j][i])/2)
			if (i+1)*(i+2)/2*drawsForEachTerm <= len(linear.draws) {
				pairs = append(pairs, [2]int{i, j})
			}
		}
	}
	quadratic, ok := newRegression(linear.draws, func(d pilotDraw) []float64 {
		terms, eta := slices.Clone(d.features), d.features[1:]
		for _, pair := range pairs {
			terms = append(terms, eta[pair[0]]*eta[pair[1]])
		}
		return terms
	})
	if !ok {
		return false
	}
	// What is left of the log target once the curvature of the moment is taken out.
	rest := func(d pilotDraw) []float64 {
		eta := mat.NewVecDense(k, d.features[1:])
		return []float64{d.plainLogWeight + (mat.Inner(eta, precision, eta)-mat.Dot(eta, eta))/2}
	}
	for p, c := range quadratic.fit(rest)[k+1:] {
		i, j := pairs[p][0], pairs[p][1]
		if i == j {
			c[0] *= 2
		}
		precision.SetSym(i, j, precision.At(i, j)-c[0])
	}

	var eigen mat.EigenSym
	if !vec.Finite(precision.RawSymmetric().Data) || !eigen.Factorize(precision, true) {
		return false
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	precision.Zero()
	for i, value := range eigen.Values(nil) {
		value = max(value, 1./mostVariance)
		a.Axes, a.SD = append(a.Axes, mat.Col(nil, i, &axes)), append(a.SD, 1/math.Sqrt(value))
		precision.SymRankOne(precision, value, axes.ColView(i))
	}
	b := slices.Concat(linear.fit(rest)[1:]...) // for the bounded precision
	a.Mean = make([]float64, k)
	for i, axis := range a.Axes {
		vec.Axpy(a.Mean, a.SD[i]*a.SD[i]*vec.Dot(axis, b), axis)
	}
	return vec.Finite(a.Mean)
}

// A regression fits functions of pilot draws by least squares. A draw whose
// weight is under the median counts for less, by the root of their ratio: such draws lie where
// the posterior does not, and where a quadratic errs most.
type regression struct {
	draws []pilotDraw
	hat   mat.Dense // takes the draws' values to the coefficients
}

func newRegression(draws []pilotDraw, terms func(pilotDraw) []float64) (*regression, bool) {
	median := slices.Sorted(slices.Values(logWeights(draws)))[len(draws)/2]
	plain, weighted := make([][]float64, len(draws)), make([][]float64, len(draws))
	for i, d := range draws {
		plain[i] = terms(d)
		weighted[i] = floats.ScaleTo(make([]float64, len(plain[i])), math.Exp(min(0, d.LogWeight-median)/2), plain[i])
	}
	var normal mat.Dense
	normal.Mul(stack(weighted).T(), stack(plain))
	r := &regression{draws: draws}
	return r, r.hat.Solve(&normal, stack(weighted).T()) == nil
}

// fit returns a row of coefficients for each term, with a column for each value.
func (r *regression) fit(values func(pilotDraw) []float64) [][]float64 {
	all := make([][]float64, len(r.draws))
	for i, d := range r.draws {
		all[i] = values(d)
	}
	terms, _ := r.hat.Dims()
	observed, coefficients := stack(all), make([][]float64, terms)
	for t := range coefficients {
		coefficients[t] = transposeTimes(observed, r.hat.RawRowView(t))
	}
	return coefficients
}
