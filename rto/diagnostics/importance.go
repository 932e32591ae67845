package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Weights describes a set of importance weights.
type Weights struct {
	// ESS is (Σw)²/Σw².
	ESS Value
	// ParetoK is the shape of the weights' upper tail. Above 0.7, estimates and
	// their errors cannot be trusted. If its Reason is [EqualWeights], all is
	// well; any other Reason means that the tail could not be judged.
	ParetoK Value
	// Largest is the largest weight over the mean of those that are not zero.
	Largest float64
}

// HeavyTailed reports whether rare weights may be so large that estimates and their
// errors cannot be trusted. The Pareto k ignores the weights' scale, and can be high
// for weights that differ by a per cent, so it counts only if some weight stands out.
func (w Weights) HeavyTailed() bool {
	const (
		maxParetoK  = 0.7 // Vehtari and others' limit
		nearlyEqual = 3
	)
	return w.ParetoK.X > maxParetoK && w.Largest >= nearlyEqual
}

const (
	shortestTail = 5
	// flatTail is the range of log weights below which a tail counts as equal.
	// The Pareto k ignores scale, so it would otherwise judge the rounding and
	// the solver's tolerance in weights that theory says are constant.
	flatTail = 1e-4
)

// Importance judges weights given by their logarithms, up to a constant. −Inf
// is a weight of zero.
func Importance(logWeights []float64) Weights {
	sorted := slices.Clone(logWeights)
	slices.Sort(sorted) // NaN comes first
	reason := ""
	switch n := len(sorted); {
	case n == 0:
		reason = tooFew
	case math.IsNaN(sorted[0]) || math.IsInf(sorted[n-1], 1):
		reason = badWeight
	case math.IsInf(sorted[n-1], -1):
		reason = noWeight
	}
	if reason != "" {
		return Weights{undefined(reason), undefined(reason), math.NaN()}
	}
	w := Normalize(sorted)
	positive := len(sorted) - slices.IndexFunc(sorted, func(x float64) bool { return x > math.Inf(-1) })
	return Weights{
		ESS: Value{X: min(1/vec.Dot(w, w), float64(len(w)))}, ParetoK: paretoK(sorted),
		Largest: w[len(w)-1] * float64(positive),
	}
}

// Normalize returns weights that sum to one. They are all zero if every log
// weight is −Inf, and NaN if one is NaN or +Inf.
func Normalize(logWeights []float64) []float64 {
	w := make([]float64, len(logWeights))
	if len(w) == 0 {
		return w
	}
	largest := slices.Max(logWeights)
	if math.IsInf(largest, -1) {
		return w
	}
	var sum float64
	for i, logWeight := range logWeights {
		w[i] = math.Exp(logWeight - largest)
		sum += w[i]
	}
	for i := range w {
		w[i] /= sum
	}
	return w
}

// WeightedMoments returns the self-normalized estimates of the mean and the
// standard deviation of x, and the Monte Carlo error of the mean:
//
//	sd² = Σwᵢ(xᵢ − mean)²/(1 − Σwᵢ²),   mcse² = Σwᵢ²(xᵢ − mean)²/(1 − Σwᵢ²),
//
// with the weights scaled to sum to one. Equal weights give the usual sd and
// sd/√N. A draw of weight zero is ignored, even if it is NaN. What the
// remaining draws cannot determine is NaN.
func WeightedMoments(x, weights []float64) (mean, sd, mcse float64) {
	if len(x) != len(weights) {
		panic("diagnostics: the draws and their weights differ in number")
	}
	if len(x) == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	pivot := x[floats.MaxIdx(weights)]
	var total, shift float64
	for i, w := range weights {
		if w != 0 {
			total += w
			shift += w * (x[i] - pivot)
		}
	}
	shift /= total
	// pairs is (1 − Σwᵢ²)/2, summed as Σᵢ<ⱼ wᵢwⱼ so that nothing cancels.
	var earlier, pairs, variance, errorVariance float64
	for i, w := range weights {
		if w != 0 {
			w /= total
			d := x[i] - pivot - shift
			pairs += w * earlier
			earlier += w
			variance += w * d * d
			errorVariance += w * w * d * d
		}
	}
	return pivot + shift, math.Sqrt(variance / (2 * pairs)), math.Sqrt(errorVariance / (2 * pairs))
}

// paretoK fits the largest min(N/5, 3√N) of N weights, given by their sorted
// logarithms, as Pareto-smoothed importance sampling does.
func paretoK(sorted []float64) Value {
	n := len(sorted)
	size := int(math.Ceil(min(0.2*float64(n), 3*math.Sqrt(float64(n)))))
	if size < shortestTail {
		if n > 1 && sorted[n-1]-sorted[0] < flatTail {
			return undefined(EqualWeights)
		}
		return undefined(tooFew)
	}
	cutoff, largest := sorted[n-size-1], sorted[n-1]
	switch {
	case math.IsInf(cutoff, -1):
		return undefined(fewWeights)
	case largest-cutoff < flatTail:
		return undefined(EqualWeights)
	}
	excess := make([]float64, size)
	for i, logWeight := range sorted[n-size:] {
		excess[i] = math.Exp(logWeight-largest) - math.Exp(cutoff-largest)
	}
	k := paretoShape(excess)
	if math.IsNaN(k) || math.IsInf(k, 0) {
		return undefined(degenerateTail)
	}
	// A prior worth ten draws pulls the estimate toward ½.
	return Value{X: (float64(size)*k + 5) / float64(size+10)}
}

// paretoShape estimates the shape k of a generalized Pareto distribution from a
// sorted sample, by the method of Zhang and Stephens. Given θ = −k/σ, the
// likeliest k is the mean of log(1 − θx); θ is averaged over a grid, weighted
// by that profile likelihood.
func paretoShape(x []float64) float64 {
	n := float64(len(x))
	shape := func(theta float64) (k float64) {
		for _, xi := range x {
			k += math.Log1p(-theta * xi)
		}
		return k / n
	}
	points, quartile := 30+int(math.Sqrt(n)), x[int(n/4+0.5)-1]
	grid, logLikelihood := make([]float64, points), make([]float64, points)
	for j := range grid {
		grid[j] = 1/x[len(x)-1] + (1-math.Sqrt(float64(points)/(float64(j)+0.5)))/(3*quartile)
		k := shape(grid[j])
		logLikelihood[j] = n * (math.Log(-grid[j]/k) - k - 1)
	}
	return shape(vec.Dot(grid, Normalize(logLikelihood)))
}
