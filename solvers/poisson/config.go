package poisson

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// Cells is the number of cells along each side of the square.
const Cells = 8

// MaxElements is the most elements along a side. As for the heat model, a mesh
// then has about a million.
const MaxElements = 1024

// The benchmark's numbers.
const (
	BenchmarkElements = 32   // along each side
	BenchmarkSigma    = 0.05 // the noise level
	// The published prior has the density exp(−(log κ)²/8) in κ, not in log κ.
	// Changing the variable multiplies it by κ, which moves the mean from 0 to 4.
	BenchmarkPriorMean = 4
	BenchmarkPriorSD   = 2

	source = 10 // the right-hand side
)

// A Config describes a Poisson problem on the unit square.
type Config struct {
	// Elements is the number of elements along each side, a multiple of [Cells].
	Elements int
	// Points are where the potential is observed. They may come in any order and
	// may repeat.
	Points []Point
}

// A Point is a place in the unit square.
type Point struct{ X1, X2 float64 }

// Inside reports whether p lies in the closed unit square.
func (p Point) Inside() bool { return 0 <= p.X1 && p.X1 <= 1 && 0 <= p.X2 && p.X2 <= 1 }

func (c Config) validate() error {
	if c.Elements < Cells || c.Elements > MaxElements || c.Elements%Cells != 0 {
		return fmt.Errorf("poisson: the mesh has %d elements along a side; it needs a multiple of %d, up to %d", c.Elements, Cells, MaxElements)
	}
	if len(c.Points) == 0 {
		return errors.New("poisson: there are no observation points")
	}
	for i, p := range c.Points {
		if !p.Inside() {
			return fmt.Errorf("poisson: observation %d is at (%g, %g), outside the unit square", i+1, p.X1, p.X2)
		}
	}
	return nil
}

// BenchmarkConfig returns the benchmark's mesh and its points, (i/14, j/14) for
// i, j = 1…13. They are in the order of the published data, x2 running fastest.
func BenchmarkConfig() Config {
	const parts = 14
	c := Config{Elements: BenchmarkElements}
	for i := 1.0; i < parts; i++ {
		for j := 1.0; j < parts; j++ {
			c.Points = append(c.Points, Point{i / parts, j / parts})
		}
	}
	return c
}

// BenchmarkTruth returns the benchmark's u = log κ. κ is 1, except in a square of
// four cells where it is 0.1, and in another where it is 10.
func BenchmarkTruth() []float64 {
	u := make([]float64, Cells*Cells)
	for _, cell := range []int{9, 10, 17, 18} {
		u[cell] = -math.Ln10
	}
	for _, cell := range []int{45, 46, 53, 54} {
		u[cell] = math.Ln10
	}
	return u
}

// NewPrior returns the prior under which each cell's log κ is independent and
// normal.
func NewPrior(mean, sd float64) (rto.Prior, error) {
	return prior.Independent(slices.Repeat([]float64{mean}, Cells*Cells), slices.Repeat([]float64{sd}, Cells*Cells))
}
