package matern

import (
	"fmt"
	"math"
)

// MaxPoints keeps every index into a [Factor] within 32 bits.
const MaxPoints = 10_000_000

// Points are the places where a field has its values.
type Points struct {
	Dim         int       // 1, 2 or 3
	Coordinates []float64 // those of the first point, then those of the second, and so on
}

// NewPoints returns the points that have the given coordinates along each axis.
func NewPoints(axes ...[]float64) (Points, error) {
	if err := checkDim(len(axes)); err != nil {
		return Points{}, err
	}
	n, dim := len(axes[0]), len(axes)
	points := Points{dim, make([]float64, n*dim)}
	for a, axis := range axes {
		if len(axis) != n {
			return Points{}, fmt.Errorf("there are %d values of x1 but %d of x%d", n, len(axis), a+1)
		}
		for i, x := range axis {
			points.Coordinates[i*dim+a] = x
		}
	}
	return points, points.check()
}

// Grid returns the centres of the cells of a box that has a corner at the origin.
// The first coordinate varies fastest.
func Grid(cells []int, size []float64) (Points, error) {
	if len(cells) != len(size) {
		return Points{}, fmt.Errorf("the grid has %d numbers of cells but %d sizes; give one of each for every axis", len(cells), len(size))
	}
	if err := checkDim(len(cells)); err != nil {
		return Points{}, err
	}
	n := 1
	for a, count := range cells {
		switch {
		case count < 1:
			return Points{}, fmt.Errorf("the grid has %d cells along x%d; it needs at least one", count, a+1)
		case !(size[a] > 0 && size[a] <= math.MaxFloat64):
			return Points{}, fmt.Errorf("the grid's size along x%d is %v; it must be positive and finite", a+1, size[a])
		case count > MaxPoints/n:
			return Points{}, fmt.Errorf("the grid has more than the limit of %d cells", MaxPoints)
		}
		n *= count
	}
	points := Points{len(cells), make([]float64, 0, n*len(cells))}
	for i := range n {
		for a, count := range cells {
			points.Coordinates = append(points.Coordinates, (float64(i%count)+0.5)/float64(count)*size[a])
			i /= count
		}
	}
	return points, nil
}

// Len returns the number of points.
func (p Points) Len() int { return len(p.Coordinates) / max(p.Dim, 1) }

func checkDim(dim int) error {
	if dim < 1 || dim > 3 {
		return fmt.Errorf("the points have %d coordinates; they need 1, 2 or 3", dim)
	}
	return nil
}

func (p Points) check() error {
	if err := checkDim(p.Dim); err != nil {
		return err
	}
	switch {
	case len(p.Coordinates)%p.Dim != 0:
		return fmt.Errorf("%d coordinates do not make whole points in %d dimensions", len(p.Coordinates), p.Dim)
	case p.Len() == 0 || p.Len() > MaxPoints:
		return fmt.Errorf("there are %d points; a field needs between 1 and %d", p.Len(), MaxPoints)
	}
	for k, x := range p.Coordinates {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("x%d of point %d is %v; it must be finite", k%p.Dim+1, k/p.Dim+1, x)
		}
	}
	return nil
}

// A site is a point in units of the correlation length, padded with zeros.
type site [3]float64

func (s *site) squaredDistance(t *site) float64 {
	x, y, z := s[0]-t[0], s[1]-t[1], s[2]-t[2]
	return x*x + y*y + z*z
}

// sites measures from the first point, so that map coordinates with a far origin
// lose no digits to the division.
func (p Points) sites(length float64) ([]site, error) {
	const farthest = 1e150 // whose square does not overflow
	sites := make([]site, p.Len())
	for k, x := range p.Coordinates {
		scaled := (x - p.Coordinates[k%p.Dim]) / length
		if math.Abs(scaled) > farthest {
			return nil, fmt.Errorf("points 1 and %d are more than %v correlation lengths apart; check the units of both", k/p.Dim+1, farthest)
		}
		sites[k/p.Dim][k%p.Dim] = scaled
	}
	return sites, nil
}
