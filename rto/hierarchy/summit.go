package hierarchy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A summit is a maximum of the marginal density of h.
type summit struct {
	h     []float64
	value float64
	// The precision there is curvatures[i] along axes[i]. It is taken to be at
	// least that of the prior.
	curvatures []float64
	axes       [][]float64
}

// logMass returns the Laplace approximation of the integral around the summit.
func (s *summit) logMass() float64 {
	return s.value + (float64(len(s.h))*math.Log(2*math.Pi)-logProduct(s.curvatures))/2
}

// distance returns that of h from the summit, in standard deviations.
func (s *summit) distance(h []float64) (distance float64) {
	for i, axis := range s.axes {
		distance = math.Hypot(distance, (vec.Dot(axis, h)-vec.Dot(axis, s.h))*math.Sqrt(s.curvatures[i]))
	}
	return distance
}

// covariance returns the inverse of the precision.
func (s *summit) covariance() *mat.SymDense {
	covariance := mat.NewSymDense(len(s.h), nil)
	for i, axis := range s.axes {
		covariance.SymRankOne(covariance, 1/s.curvatures[i], mat.NewVecDense(len(axis), axis))
	}
	return covariance
}

// maximize climbs from h by Newton's method, with derivatives by differences.
func (s *surrogate) maximize(h []float64) *summit {
	const (
		mostIterations = 100
		arrived        = 0.01 // standard deviations
		firstStep      = 0.01 // of the differences, before any curvature is known
	)
	defer func(tolerance float64) { s.tolerance = tolerance }(s.tolerance)
	s.tolerance = tightTolerance
	k := len(h)
	top := &summit{h: slices.Clone(h), value: s.logMarginal(h)}
	c := &climber{f: s.logMarginal, summit: top, steps: slices.Repeat([]float64{firstStep}, k), gradient: make([]float64, k), trial: make([]float64, k)}
	for iteration := 0; iteration < mostIterations && k > 0; iteration++ {
		c.differentiate()
		step := make([]float64, k)
		for i, axis := range top.axes {
			vec.Axpy(step, vec.Dot(axis, c.gradient)/top.curvatures[i], axis)
		}
		if moved := vec.Dot(step, c.gradient) > arrived*arrived && c.advance(step); !moved && iteration > 0 {
			break
		}
	}
	return top
}

type climber struct {
	f func(h []float64) float64
	*summit
	steps, gradient, trial []float64
}

// near returns f at a steps along coordinate i and b steps along coordinate j.
func (c *climber) near(i int, a float64, j int, b float64) float64 {
	copy(c.trial, c.h)
	c.trial[i] += a * c.steps[i]
	c.trial[j] += b * c.steps[j]
	return c.f(c.trial)
}

// differentiate sets the gradient and the precision, and fits the steps to it.
func (c *climber) differentiate() {
	// Mixed differences cost k² evaluations. So many outer parameters are mostly
	// the noise levels of groups, which are nearly independent.
	const mostCoupled = 12
	k := len(c.h)
	precision, bends := mat.NewSymDense(k, nil), make([]float64, k)
	for i, step := range c.steps {
		ahead, back := c.near(i, 1, i, 0), c.near(i, -1, i, 0)
		c.gradient[i], bends[i] = (ahead-back)/(2*step), 2*c.value-ahead-back
		if !(math.Abs(bends[i]) <= math.MaxFloat64) { // against a wall
			c.gradient[i], bends[i] = 0, 1
		}
		precision.SetSym(i, i, bends[i]/(step*step))
		for j := 0; j < i && k <= mostCoupled; j++ {
			mixed := 2*c.value - c.near(i, 1, j, 1) - c.near(i, -1, j, -1) - bends[i] - bends[j]
			if math.Abs(mixed) <= math.MaxFloat64 {
				precision.SetSym(i, j, mixed/(2*step*c.steps[j]))
			}
		}
	}
	// A tenth of a standard deviation, unless that would be lost in rounding.
	width := max(0.1, 1e-5*math.Sqrt(math.Abs(c.value)))
	for i := range c.steps {
		c.steps[i] = min(0.1, width/math.Sqrt(math.Abs(precision.At(i, i))))
	}
	c.curvatures, c.axes = spectrum(precision)
}

// spectrum returns the eigenvalues of a in size, but at least one, with their
// vectors.
func spectrum(a *mat.SymDense) (values []float64, vectors [][]float64) {
	k := a.SymmetricDim()
	var eigen mat.EigenSym
	if !vec.Finite(a.RawSymmetric().Data) || !eigen.Factorize(a, true) {
		return spectrum(mat.NewSymDense(k, nil))
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	for i, value := range eigen.Values(nil) {
		values, vectors = append(values, max(1, math.Abs(value))), append(vectors, mat.Col(nil, i, &columns))
	}
	return values, vectors
}

// advance moves along step. It halves a step that fails, and doubles one that
// succeeds: far below its best value, Newton's method raises a noise level by
// only a factor √e at a time.
func (c *climber) advance(step []float64) bool {
	const longest, shortest = 2, 1e-4 // in prior standard deviations, and as a share of the step
	from, length := slices.Clone(c.h), linalg.Norm(step)
	try := func(t float64) bool {
		vec.Axpby(c.trial, 1, from, t, step)
		value := c.f(c.trial)
		if !(value > c.value) {
			return false
		}
		c.value = value
		copy(c.h, c.trial)
		return true
	}
	t := min(1, longest/length)
	if try(t) {
		for 2*t*length <= longest && try(2*t) {
			t *= 2
		}
		return true
	}
	for least := shortest * t; t > least; {
		t /= 2
		if try(t) {
			return true
		}
	}
	return false
}
