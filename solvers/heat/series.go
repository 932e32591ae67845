package heat

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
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

const (
	maxTerms = lanes.MaxTerms
	// samples is the number of Chebyshev points at which gₜ is sampled, both
	// for its coefficients and for the error of their partial sums.
	samples = 2 * maxTerms
)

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

	// The two ends of the range are the hardest times, so they pick the shift.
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

// A chebyshevGrid holds Tₖ at the Chebyshev points, one row for each k.
type chebyshevGrid [][]float64

func newChebyshevGrid() chebyshevGrid {
	cosine := make([]float64, 4*samples)
	for i := range cosine {
		cosine[i] = math.Cos(math.Pi * float64(i) / (2 * samples))
	}
	grid := make(chebyshevGrid, maxTerms)
	for k := range grid {
		grid[k] = make([]float64, samples)
		for j := range grid[k] {
			grid[k][j] = cosine[k*(2*j+1)%len(cosine)]
		}
	}
	return grid
}

// A fit expands gₜ for one shift.
type fit struct {
	grid  chebyshevGrid
	shift float64
	scale []float64 // gₜ at the last time
}

func (g chebyshevGrid) newFit(shift, last float64) fit {
	f := fit{grid: g, shift: shift}
	f.scale = f.sample(last)
	return f
}

func (f fit) sample(t float64) []float64 {
	g := make([]float64, samples)
	for j, x := range f.grid[1] {
		g[j] = f.shift * -math.Expm1(-t/f.shift*(1-x)/(1+x)) * 2 / (1 - x)
	}
	return g
}

// expand returns the first coefficients of gₜ, and the largest relative error
// of each partial sum.
func (f fit) expand(terms int, t float64) (coefficients, errs []float64) {
	coefficients, errs = make([]float64, terms), make([]float64, terms)
	rest := f.sample(t)
	for k, row := range f.grid[:terms] {
		coefficients[k] = vec.Dot(row, rest) / vec.Dot(row, row)
		vec.Axpy(rest, -coefficients[k], row)
		for j, r := range rest {
			if e := math.Abs(r) / f.scale[j]; !(e <= errs[k]) {
				errs[k] = e
			}
		}
	}
	return coefficients, errs
}

// errors returns the largest error of each partial sum over some times.
func (f fit) errors(terms int, times ...float64) []float64 {
	worst := make([]float64, terms)
	for _, t := range times {
		_, errs := f.expand(terms, t)
		for k, e := range errs {
			worst[k] = max(worst[k], e)
		}
	}
	return worst
}
