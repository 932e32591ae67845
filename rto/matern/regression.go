package matern

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// nugget is the variance of white noise that is added to the field. It keeps
	// the covariance of any points, however close, positive definite by a wide
	// margin over the rounding in a hundred correlations, 100 × 3·10⁻¹⁵.
	nugget = 1e-10

	// A point takes this many neighbours even if its covariances are already
	// right, since its small scales matter to a posterior. With 20, the variance
	// of a second difference on a grid was off by 2.5%.
	fewNeighbours = 30

	// A neighbour that explains less than this share of the remaining variance is
	// not worth its cost. It stops a Markov field, ν = ½ on a line, at two.
	leastGain = 1e-7

	// The number of candidates grows by halves between these. The fewest suit
	// nearly all points in the plane, and the most suit ν = 10 in space.
	fewCandidates, mostCandidates = 80, 405
)

// A regression predicts the field at one point from that at earlier ones. Of the
// nearest, it takes one at a time that which most reduces the variance. It holds
// the work space of one goroutine.
type regression struct {
	*field
	effort
	search     search
	candidates int // the last point's number is the first guess for the next

	// For each candidate: its site, and its variance and its covariance with the
	// target, both given the neighbours chosen so far.
	nearby               []site
	variance, covariance []float64

	columns []float64 // of the Cholesky factor of the candidates' covariance, one for each neighbour
	chosen  []int     // the neighbours, as indices of candidates
	weights []float64
	scratch []float64
	found   []candidate // storage for the search
}

func newRegression(f *field, e effort) *regression {
	return &regression{field: f, effort: e, candidates: fewCandidates}
}

// appendRow appends to a factor the regression of the point with a given rank.
func (r *regression) appendRow(dst *Factor, rank int) {
	if fewer := r.candidates * 2 / 3; fewer >= fewCandidates && len(r.chosen) < r.mostNeighbours(fewer) {
		r.candidates = fewer
	}
	residual, enough := r.choose(rank)
	for !enough && r.candidates < mostCandidates {
		r.candidates = r.candidates * 3 / 2
		residual, enough = r.choose(rank)
	}
	// The weights so far are those of the whitened neighbours, Lᵀ·w.
	for k := len(r.chosen) - 1; k >= 0; k-- {
		column := r.columns[k*r.candidates:]
		for l := k + 1; l < len(r.chosen); l++ {
			r.weights[k] -= column[r.chosen[l]] * r.weights[l]
		}
		r.weights[k] /= column[r.chosen[k]]
	}
	for _, j := range r.chosen {
		dst.Neighbours = append(dst.Neighbours, r.search.found[j].point)
	}
	dst.Weights = append(dst.Weights, r.weights...)
	dst.Ends = append(dst.Ends, int32(len(dst.Weights)))
	dst.Spreads = append(dst.Spreads, math.Sqrt(max(residual, nugget)))
}

func (e effort) mostNeighbours(candidates int) int { return int(e.share * float64(candidates)) }

// choose selects neighbours among the present number of candidates. It returns the
// variance that they leave, and whether they are enough.
func (r *regression) choose(rank int) (residual float64, enough bool) {
	r.gather(rank)
	residual = 1 + nugget
	for {
		best, gain := r.mostTelling()
		if gain <= leastGain*residual || (len(r.chosen) >= fewNeighbours && r.unexplained() < r.slack) {
			return residual, true
		}
		if len(r.chosen) == r.mostNeighbours(r.candidates) {
			return residual, false
		}
		r.condition(best)
		residual -= gain
	}
}

// gather finds the candidates, and starts with no neighbour.
func (r *regression) gather(rank int) {
	if n := r.candidates; n > len(r.variance) {
		r.variance, r.covariance, r.scratch = make([]float64, n), make([]float64, n), make([]float64, n)
		r.columns, r.found = make([]float64, r.mostNeighbours(n)*n), make([]candidate, n)
	}
	r.chosen, r.weights = r.chosen[:0], r.weights[:0]
	s := &r.search
	s.target, s.rank, s.found = r.sites[r.order[rank]], int32(rank), r.found[:0:r.candidates]
	r.tree.search(s, 0, 0)
	r.nearby = r.nearby[:0]
	for j, c := range s.found {
		r.nearby = append(r.nearby, r.sites[c.point])
		r.variance[j] = 1 + nugget
	}
	r.correlation.fill(r.covariance, &s.target, r.nearby)
}

// mostTelling returns the candidate that would most reduce the target's variance,
// and by how much.
func (r *regression) mostTelling() (best int, gain float64) {
	for j, c := range r.covariance[:len(r.nearby)] {
		if c*c > gain*r.variance[j] {
			best, gain = j, c*c/r.variance[j]
		}
	}
	return best, gain
}

// unexplained returns the largest covariance between the target and a candidate
// that the neighbours do not account for.
func (r *regression) unexplained() float64 {
	largest := 0.0
	for _, c := range r.covariance[:len(r.nearby)] {
		if math.Abs(c) > largest {
			largest = math.Abs(c)
		}
	}
	return largest
}

// condition makes candidate j a neighbour, by one step of Cholesky's method.
func (r *regression) condition(j int) {
	k := len(r.chosen)
	column := r.columns[k*r.candidates:][:len(r.nearby)]
	r.correlation.fill(column, &r.nearby[j], r.nearby)
	for l := range k {
		r.scratch[l] = -r.columns[l*r.candidates+j]
	}
	vec.AddRows(column, column, r.columns, r.candidates, r.scratch[:k])
	column[j] = r.variance[j]
	scale := 1 / math.Sqrt(r.variance[j])
	weight := r.covariance[j] * scale
	variance, covariance := r.variance[:len(column)], r.covariance[:len(column)]
	for i := range column {
		x := column[i] * scale
		column[i] = x
		variance[i] -= x * x
		covariance[i] -= x * weight
	}
	variance[j] = math.Inf(1) // It is not chosen again.
	r.chosen, r.weights = append(r.chosen, j), append(r.weights, weight)
}
