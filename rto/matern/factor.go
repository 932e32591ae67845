package matern

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Factor is a field of mean 0 and standard deviation 1, as a recurrence that
// turns white noise v into the field u. Its row k sets, for i = Order[k],
//
//	u[i] = Spreads[k]·v[i] + Σₑ Weights[e]·u[Neighbours[e]],  Ends[k−1] ≤ e < Ends[k],
//
// where every neighbour comes earlier in the order. It is plain data, to be stored.
type Factor struct {
	Order      []int32
	Ends       []int32
	Spreads    []float64
	Neighbours []int32
	Weights    []float64

	// Error is the largest difference from the exact correlation that was found.
	Error float64
}

// Prior returns the field with a given mean and standard deviation, whose
// parameters are its values at the points, in their order. It checks f, in about
// the time of one product, and then shares its slices, which must not change.
func (f *Factor) Prior(mean, sd float64) (rto.Prior, error) {
	switch {
	case !(math.Abs(mean) <= math.MaxFloat64):
		return nil, fmt.Errorf("the mean is %v; it must be finite", mean)
	case !(sd > 0 && sd <= math.MaxFloat64):
		return nil, fmt.Errorf("the standard deviation is %v; it must be positive and finite", sd)
	}
	if err := f.check(); err != nil {
		return nil, fmt.Errorf("the Matérn factor is damaged: %w", err)
	}
	return &prior{*f, slices.Repeat([]float64{mean}, len(f.Order)), sd}, nil
}

func (f *Factor) check() error {
	n := len(f.Order)
	if n == 0 || len(f.Ends) != n || len(f.Spreads) != n || len(f.Weights) != len(f.Neighbours) ||
		f.Ends[0] != 0 || !slices.IsSorted(f.Ends) || int(f.Ends[n-1]) != len(f.Weights) {
		return errors.New("its lengths do not agree")
	}
	if !vec.Finite(f.Weights) || !vec.Finite(f.Spreads) || slices.Min(f.Spreads) <= 0 {
		return errors.New("a weight is not finite, or a spread is not positive")
	}
	set := make([]bool, n)
	for k, i := range f.Order {
		neighbours, _ := f.row(k)
		for _, j := range neighbours {
			if j < 0 || int(j) >= n || !set[j] {
				return fmt.Errorf("row %d has a neighbour that does not come before it", k)
			}
		}
		if i < 0 || int(i) >= n || set[i] {
			return fmt.Errorf("row %d has no point of its own", k)
		}
		set[i] = true
	}
	return nil
}

func (f *Factor) row(k int) (neighbours []int32, weights []float64) {
	from := int32(0)
	if k > 0 {
		from = f.Ends[k-1]
	}
	return f.Neighbours[from:f.Ends[k]], f.Weights[from:f.Ends[k]]
}

// predict returns the sum in row k. Two sums halve the wait for each addition.
func (f *Factor) predict(k int, u []float64) float64 {
	neighbours, weights := f.row(k)
	weights = weights[:len(neighbours)]
	var even, odd float64
	for e := 1; e < len(neighbours); e += 2 {
		even += weights[e-1] * u[neighbours[e-1]]
		odd += weights[e] * u[neighbours[e]]
	}
	if last := len(neighbours) - 1; last%2 == 0 {
		even += weights[last] * u[neighbours[last]]
	}
	return even + odd
}

type prior struct {
	Factor
	mean []float64
	sd   float64
}

func (p *prior) Mean() []float64 { return p.mean }

func (p *prior) checkLengths(dst, x []float64) {
	length.Must("the field's result", dst, len(p.Order))
	length.Must("the field's argument", x, len(p.Order))
}

func (p *prior) Color(dst, v []float64) {
	p.checkLengths(dst, v)
	for k, i := range p.Order {
		dst[i] = p.sd*p.Spreads[k]*v[i] + p.predict(k, dst)
	}
}

func (p *prior) ColorAdjoint(dst, z []float64) {
	p.checkLengths(dst, z)
	copy(dst, z)
	for k, i := range slices.Backward(p.Order) {
		x := dst[i]
		if x == 0 {
			continue
		}
		neighbours, weights := p.row(k)
		weights = weights[:len(neighbours)]
		for e, j := range neighbours {
			dst[j] += weights[e] * x
		}
		dst[i] = p.sd * p.Spreads[k] * x
	}
}

func (p *prior) Whiten(dst, z []float64) {
	p.checkLengths(dst, z)
	for k, i := range p.Order {
		dst[i] = (z[i] - p.predict(k, z)) / (p.sd * p.Spreads[k])
	}
}
