package rto

import (
	"cmp"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// screened is how many points are evaluated for each start that is chosen by
	// its cost. They cost about a tenth of what the descents do.
	screened = 8
	// stratified is how many leading parameters are stratified. The rest are
	// plain draws, so that a design's storage does not grow with a mesh.
	stratified = 64
	// nearestDecade is how far towards the given start a point may be drawn in:
	// to 10⁻⁶ of the way, for priors up to a million times too wide.
	nearestDecade = 6
)

// A start is a draw of the prior, kept as the recipe for it.
type start struct {
	seed, index uint64
	leading     []float64 // its first coordinates
	// If towards is not nil, the draw is moved there until only the share keep of
	// the way is left.
	towards []float64
	keep    float64
	cost    float64 // set by screening
}

// place stores the start in v.
func (s *start) place(v []float64) {
	if rest := v[copy(v, s.leading):]; len(rest) > 0 {
		stream := random.New(s.seed, "start", s.index)
		stream.Normals(rest)
	}
	if s.towards != nil {
		vec.Axpby(v, s.keep, v, 1-s.keep, s.towards)
	}
}

// latinHypercube returns design number index: count draws of the prior, with the
// leading parameters widened by the factor scale. They have one value of each of
// those in each of count equally likely intervals.
func latinHypercube(seed, index uint64, count, n int, scale float64) []start {
	width := min(n, stratified)
	starts, values := make([]start, count), make([]float64, count*width)
	stream := random.New(seed, "starts", index)
	for i := range starts {
		starts[i] = start{seed: seed, index: index<<32 + uint64(i), leading: values[i*width:][:width]}
		for j := range width {
			// Each new value changes places with an earlier one, which shuffles them.
			other := starts[int(stream.Uniform()*float64(i+1))].leading
			starts[i].leading[j] = other[j]
			other[j] = scale * math.Sqrt2 * math.Erfinv(2*(float64(i)+stream.Uniform())/float64(count)-1)
		}
	}
	return starts
}

// chooseStarts returns count starts. Half are spread over the prior and
// about one standard deviation beyond, to find wide basins wherever they are: a
// mode at 3 can matter beside one at 2. The others have the lowest costs among
// many more points, to find narrow basins.
//
// Under a prior that is far too wide, every draw is absurd. So while nothing
// fits, the points of every other round are drawn in towards the given start.
func (s *searcher) chooseStarts(round, count int) ([]start, error) {
	n, seed, chosen := len(s.given), s.options.Seed, count/2
	spread := latinHypercube(seed, uint64(2*round), count-chosen, n, 1+1/math.Sqrt(float64(n)))
	pool := latinHypercube(seed, uint64(2*round+1), screened*chosen, n, 1)
	if round%2 == 1 && s.atlas.misfits() {
		for i := range pool {
			pool[i].towards, pool[i].keep = s.given, math.Pow(10, -nearestDecade*float64(i)/float64(len(pool)))
		}
	}
	err := s.crew.each(len(pool), func(w *scout, i int) error {
		pool[i].place(w.start)
		pool[i].cost = math.Inf(1)
		if w.e.Evaluate(w.start) == nil {
			pool[i].cost = cost(w.start, w.e.G)
		}
		return s.problem.ctx.Err()
	})
	s.result.Forward += len(pool)
	slices.SortStableFunc(pool, func(a, b start) int { return cmp.Compare(a.cost, b.cost) })
	return slices.Concat(pool[:chosen], spread), err
}
