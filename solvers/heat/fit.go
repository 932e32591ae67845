package heat

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// samples is the number of Chebyshev points at which gₜ is sampled, both for its
// coefficients and for the error of their partial sums.
const samples = 2 * maxTerms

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

// sample returns gₜ((1 + x)/2) at the points x.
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
