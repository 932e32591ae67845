package hierarchy

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

var errScatter = errors.New("the proposal of the noise levels and prior scales has a singular scale matrix")

const (
	// A fit ends once the third moment of its weights is this near one, which is an
	// ESS near 0.95. A marginal that is bent like an L takes all the rounds.
	goodEnough             = 1.15
	leastRounds, fitRounds = 2, 6
	// Up to this many outer parameters, the fit looks for further summits and
	// grows further parts. Beyond it, draws are too sparse to place them.
	fewOuter = 4
	// A guard is a t density with 4 degrees of freedom, wider than its part. It
	// covers what the surrogate misses, for a few percent of the ESS.
	guardShare, guardWidth, guardDegrees = 0.1, 1.3, 4
	// While it explores, a fit draws this share each from the prior and from
	// guards of this width.
	exploringShare, exploringWidth = 0.25, 2
)

// A fitter fits a mixture of t densities to the marginal density of h, by
// adaptive importance sampling. All rounds' points are weighed against the mean
// of all rounds' densities (Cornuet, Marin, Mira and Robert's AMIS).
type fitter struct {
	k       int
	parts   []Student
	rounds  []blend
	points  [][]float64
	values  []float64 // the log marginal
	logSums []float64 // of the rounds' densities
	weights []float64 // normalized
	logMass float64
}

// fitOuter returns the proposal density of h, and the log of the marginal's
// integral.
func (s *surrogate) fitOuter(top *summit, seed uint64) ([]Student, float64, error) {
	k := len(top.h)
	if k == 0 {
		return nil, top.value, nil
	}
	f := &fitter{k: k}
	for _, top := range s.summits(top, seed) {
		// A t density with fixed degrees fits a normal one ever worse as k grows.
		f.parts = append(f.parts, Student{1, 6 + 2*k, top.h, top.covariance().RawSymmetric().Data})
	}
	for round := range fitRounds {
		q, err := newBlend(f.guarded(exploringShare, exploringWidth, exploringShare))
		if err != nil {
			return nil, 0, err
		}
		stream := random.New(seed, "outer fit", uint64(round))
		f.sample(q, min(200+100*k, 1500), s.logMarginal, &stream)
		if err := cmp.Or(s.err, s.ctx.Err(), f.refit()); err != nil {
			return nil, 0, err
		}
		if round+1 < leastRounds {
			continue
		}
		if k > fewOuter {
			break
		}
		grown, err := f.grow()
		if err != nil {
			return nil, 0, err
		}
		if !grown {
			break
		}
	}
	parts, err := f.finish()
	return parts, f.logMass, err
}

// summits adds to top those with mass that are reached from draws of the prior.
func (s *surrogate) summits(top *summit, seed uint64) []*summit {
	const restarts = 4
	tops := []*summit{top}
	for i := 0; i < restarts && len(top.h) <= fewOuter; i++ {
		h, stream := make([]float64, len(top.h)), random.New(seed, "outer start", uint64(i))
		stream.Normals(h)
		found := s.maximize(h)
		known := slices.ContainsFunc(tops, func(t *summit) bool { return t.distance(found.h) <= sameMode })
		if !known && found.logMass() > top.logMass()-negligible {
			tops = append(tops, found)
		}
	}
	return tops
}

// guarded returns the parts, a guard around each, and the prior.
func (f *fitter) guarded(guardShare, width, priorShare float64) (parts []Student) {
	total := 0.0
	for _, part := range f.parts {
		total += part.Share
	}
	for _, part := range f.parts {
		guard := Student{guardShare * part.Share / total, guardDegrees, part.Centre, scaled(width*width, part.Scatter)}
		part.Share *= (1 - guardShare - priorShare) / total
		parts = append(parts, part, guard)
	}
	if priorShare > 0 {
		standard := mat.DenseCopyOf(mat.NewDiagDense(f.k, slices.Repeat([]float64{1}, f.k)))
		parts = append(parts, Student{priorShare, 0, make([]float64, f.k), standard.RawMatrix().Data})
	}
	return parts
}

func scaled(factor float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), factor, x)
}

// sample adds a round of points from q, and weighs all points again.
func (f *fitter) sample(q blend, count int, logMarginal func([]float64) float64, stream *random.Stream) {
	for range count {
		h, logSum := make([]float64, f.k), math.Inf(-1)
		q.draw(h, stream)
		for _, earlier := range f.rounds {
			logSum = logAdd(logSum, earlier.logDensity(h))
		}
		f.points, f.values, f.logSums = append(f.points, h), append(f.values, logMarginal(h)), append(f.logSums, logSum)
	}
	f.rounds, f.weights = append(f.rounds, q), make([]float64, len(f.points))
	for i, h := range f.points {
		f.logSums[i] = logAdd(f.logSums[i], q.logDensity(h))
		f.weights[i] = f.values[i] - f.logSums[i]
	}
	total := floats.LogSumExp(f.weights)
	for i, logWeight := range f.weights {
		f.weights[i] = math.Exp(logWeight - total)
	}
	f.logMass = total - math.Log(float64(count))
}

// excess returns each point's term of E[(p/q)²] under the marginal p. That is the
// third moment of the weights, which feels a heavy tail before their variance does.
func (f *fitter) excess(parts []Student) ([]float64, error) {
	q, err := newBlend(parts)
	terms := make([]float64, len(f.points))
	for i, h := range f.points {
		if err == nil && f.weights[i] > 0 {
			terms[i] = f.weights[i] * math.Exp(2*(f.values[i]-f.logMass-q.logDensity(h)))
		}
	}
	return terms, err
}

// grow adds a part where the mixture falls shortest, unless it is good enough. The
// new part has the shape of the nearest one.
func (f *fitter) grow() (grown bool, err error) {
	const share = 0.2
	terms, err := f.excess(f.parts)
	if err != nil || vec.Sum(terms) < goodEnough {
		return false, err
	}
	worst := f.points[floats.MaxIdx(terms)]
	q, err := newBlend(f.parts)
	if err != nil {
		return false, err
	}
	nearest := slices.MaxFunc(q, func(a, b *student) int {
		first, _ := a.logDensity(worst)
		second, _ := b.logDensity(worst)
		return cmp.Compare(first, second)
	})
	f.parts = append(f.parts, Student{share, nearest.Degrees, worst, nearest.Scatter})
	return true, f.refit()
}

// finish guards the parts, and gives the prior the share that suits the weights
// best. Where the likelihood levels off, as it does for a scale near zero, the
// marginal has the prior's shape, however little mass is there.
func (f *fitter) finish() (best []Student, err error) {
	least := math.Inf(1)
	for _, share := range []float64{0, 0.001, 0.01, 0.03, 0.1, 0.3} {
		parts := f.guarded(guardShare, guardWidth, share)
		terms, err := f.excess(parts)
		if err != nil {
			return nil, err
		}
		if sum := vec.Sum(terms); sum < least || best == nil {
			best, least = parts, sum
		}
	}
	return best, nil
}
