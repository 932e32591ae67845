package heat

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// A series integrates M·p′ + K·p = f, p(0) = 0, to several times with one
// factorization of B = M + τK. With A = B⁻¹M, whose spectrum lies in (0, 1]
// for every κ,
//
//	p(t) = gₜ(A)·B⁻¹f,   gₜ(a) = τ·(1 − exp(−t·(1/a − 1)/τ))/(1 − a),
//
// and gₜ(a) is replaced by Σₖ value[t][k]·Uₖ(2a − 1). It is Chebyshev's
// expansion, rewritten in the polynomials of the second kind because those of
// the derivative are of that kind.
type series struct {
	shift float64 // τ
	terms int
	value [][]float64
	slope [][]float64 // slope[t][k] is the weight of moment k; see [linearization]
}

const maxTerms = lanes.MaxTerms

// newSeries returns the shortest series, over a grid of shifts, whose error
// at every time and every a is within tolerance·gₜ(a) for the last t.
func newSeries(times []float64, tolerance float64) (series, error) {
	first, last := math.Inf(1), slices.Max(times)
	for _, t := range times {
		if t > 0 {
			first = min(first, t)
		}
	}
	if last == 0 {
		first, last = 1, 1 // every coefficient is zero, whatever the shift
	}

	// The two ends of the range are the hardest times, so they pick the shift. The
	// best one is near an eighth of their geometric mean.
	grid := newChebyshevGrid()
	s, least := series{terms: maxTerms}, math.Inf(1)
	for step := -20; step <= 12; step++ {
		shift := math.Sqrt(first) * math.Sqrt(last) * math.Exp2(float64(step)/8-3)
		fit := grid.newFit(shift, last)
		errs := fit.errors(s.terms, first, last)
		if k := slices.IndexFunc(errs, func(e float64) bool { return e <= tolerance }); k >= 0 && (k+1 < s.terms || errs[k] < least) {
			s.shift, s.terms, least = shift, k+1, errs[k]
		}
	}
	for ; least <= tolerance && s.terms <= maxTerms; s.terms++ {
		fit := grid.newFit(s.shift, last)
		if fit.errors(s.terms, times...)[s.terms-1] <= tolerance {
			for _, t := range times {
				value, _ := fit.expand(s.terms, t)
				s.value, s.slope = append(s.value, secondKind(value)), append(s.slope, slopes(value, s.shift))
			}
			return s, nil
		}
	}
	return series{}, fmt.Errorf("heat: times from %g to %g need more than %d terms to reach the tolerance %g; "+
		"drop the earliest or the latest times, or raise the tolerance", first, last, maxTerms, tolerance)
}

// secondKind rewrites Σ cₖ·Tₖ by T₀ = U₀ and 2Tₖ = Uₖ − Uₖ₋₂.
func secondKind(c []float64) []float64 {
	half := make([]float64, len(c))
	for k := range c {
		half[k] = c[k] / float64(min(k+1, 2))
	}
	return differences(half)
}

// differences returns the coefficients of the xₖ in Σ cₖ·(xₖ − xₖ₋₂).
func differences(c []float64) []float64 {
	for k := 2; k < len(c); k++ {
		c[k-2] -= c[k]
	}
	return c
}

// slopes returns the weights of the moments in the derivative of Σ cₖ·Tₖ. With
// X = 2A − I, the solution is h(X)·M⁻¹f for h = (1 + X)/2·Σ cₖ·Tₖ, and
//
//	dTₖ₊₁ = Σ Uᵢ·dX·(Uⱼ − Uⱼ₋₂) over i + j = k,   dX = −2τ·B⁻¹·dK·A.
func slopes(c []float64, shift float64) []float64 {
	h := make([]float64, len(c)+1) // times −2τ
	for k := range c {
		part := -2 * shift * c[k] / 4
		h[k] += 2 * part
		h[k+1] += part // 2·T₁·Tₖ = Tₖ₊₁ + T|ₖ₋₁|
		h[max(k-1, 1-k)] += part
	}
	return differences(h[1:])
}
