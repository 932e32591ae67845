package hierarchy

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Student is one multivariate t density of a mixture.
type Student struct {
	Share   float64
	Degrees int // even; zero for a normal density
	Centre  []float64
	Scatter []float64 // the k×k scale matrix
}

// A student is a Student that is ready for use.
type student struct {
	Student
	root    *linalg.Triangular
	logPeak float64 // of the share times the density at the centre
	work    []float64
}

func newStudent(given Student) (*student, error) {
	k := len(given.Centre)
	if k == 0 || len(given.Scatter) != k*k || given.Degrees < 0 || given.Degrees%2 != 0 || !(given.Share > 0) {
		return nil, fmt.Errorf("a t density has the share %v, %d degrees of freedom, %d dimensions and a matrix of %d values", given.Share, given.Degrees, k, len(given.Scatter))
	}
	root, ok := linalg.Cholesky(mat.NewSymDense(k, given.Scatter))
	if !ok {
		return nil, errScatter
	}
	s := &student{Student: given, root: root, work: make([]float64, k)}
	s.logPeak = math.Log(s.Share) - float64(k)*math.Log(2*math.Pi)/2
	unit := make([]float64, k)
	for i := range k { // less log det of the root
		clear(unit)
		unit[i] = 1
		root.Mul(s.work, unit)
		s.logPeak -= math.Log(s.work[i])
	}
	if half := float64(s.Degrees) / 2; half > 0 {
		above, _ := math.Lgamma(half + float64(k)/2)
		below, _ := math.Lgamma(half)
		s.logPeak += above - below - float64(k)*math.Log(half)/2
	}
	return s, nil
}

// logDensity returns the log of the share times the density, and the squared
// Mahalanobis distance.
func (s *student) logDensity(h []float64) (value, squares float64) {
	for i, centre := range s.Centre {
		s.work[i] = h[i] - centre
	}
	s.root.Solve(s.work)
	squares = vec.Dot(s.work, s.work)
	if s.Degrees == 0 {
		return s.logPeak - squares/2, squares
	}
	return s.logPeak - float64(s.Degrees+len(h))/2*math.Log(1+squares/float64(s.Degrees)), squares
}

func (s *student) draw(h []float64, stream *random.Stream) {
	stream.Normals(s.work)
	s.root.Mul(h, s.work)
	stretch := 1.0
	if s.Degrees > 0 {
		gamma := 0.0 // half of a χ² number is a sum of exponential ones
		for range s.Degrees / 2 {
			gamma -= math.Log(stream.Uniform())
		}
		stretch = math.Sqrt(float64(s.Degrees/2) / gamma)
	}
	vec.Axpby(h, stretch, h, 1, s.Centre)
}

// A blend is a mixture whose shares sum to one. With no parts, it is the density
// in no dimensions. It serves one goroutine.
type blend []*student

func newBlend(parts []Student) (blend, error) {
	total := 0.0
	for _, part := range parts {
		total += part.Share
	}
	b := make(blend, len(parts))
	for i, part := range parts {
		part.Share /= total
		var err error
		if b[i], err = newStudent(part); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func (b blend) logDensity(h []float64) float64 {
	if len(b) == 0 {
		return 0
	}
	sum := math.Inf(-1)
	for _, part := range b {
		value, _ := part.logDensity(h)
		sum = logAdd(sum, value)
	}
	return sum
}

func (b blend) draw(h []float64, stream *random.Stream) {
	rest := stream.Uniform()
	for i, part := range b {
		rest -= part.Share
		if rest < 0 || i == len(b)-1 {
			part.draw(h, stream)
			return
		}
	}
}

// logAdd returns log(eᵃ + eᵇ).
func logAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log(1+math.Exp(b-a))
}
