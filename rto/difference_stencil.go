package rto

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// centralStep, about ∛ε, balances truncation against rounding.
	centralStep = 6e-6
	// A parameter under this share of its spread may be of F's own scale, under
	// a wide prior, or may merely be passing zero.
	small = 1e-4
	// growth is the ratio of one trial step to the last. With a whole number,
	// differences of a few ulps would often agree by chance.
	growth = 10 * math.Pi
	// Two differences that are this close, in proportion, are more than rounding.
	agreeing = 1e-2
	// Two that are this close are as good as a solve's default tolerance needs.
	settled = 1e-6
)

// A stencil takes differences around one point, for one goroutine.
type stencil struct {
	model *differenced
	u, y  []float64 // the point, and F there

	shifted, other, shorter, longer []float64 // scratch space
	bend                            []float64 // F″ along the last parabola, for a rough model
}

func (d *differenced) newStencil() *stencil {
	n, m := d.Dims()
	s := &stencil{
		model: d, u: make([]float64, n), shifted: make([]float64, n), y: make([]float64, m),
		other: make([]float64, m), shorter: make([]float64, m), longer: make([]float64, m),
	}
	if d.roughness != nil {
		s.bend = make([]float64, m)
	}
	return s
}

// clone returns a stencil at the same point, for another goroutine. Nothing may
// be using s.
func (s *stencil) clone() *stencil {
	c := s.model.newStencil()
	copy(c.u, s.u)
	copy(c.y, s.y)
	return c
}

func (s *stencil) evaluate(y, u []float64) error {
	if err := s.model.ctx.Err(); err != nil {
		return err
	}
	return s.model.Evaluate(y, u)
}

// partial stores ∂F/∂uⱼ in dst. The step is in proportion to uⱼ, or for a small
// uⱼ grows from there until two differences in a row agree.
func (s *stencil) partial(dst []float64, j int) error {
	if s.model.roughness != nil {
		return s.roughPartial(dst, j)
	}
	size, spread := max(math.Abs(s.u[j]), 0x1p-1000), s.model.ranges[j].Spread
	if size >= small*spread {
		return s.parabola(dst, j, centralStep*size)
	}
	h := centralStep / growth * max(size, 1e-14*spread)
	if err := s.parabola(dst, j, h); err != nil {
		return err
	}
	copy(s.shorter, dst)
	for least := agreeing; least > settled && h < centralStep*spread; s.shorter, s.longer = s.longer, s.shorter {
		h *= growth
		if err := s.parabola(s.longer, j, h); errors.Is(err, ErrUndefined) {
			break
		} else if err != nil {
			return err
		}
		length := floats.Norm(s.longer, 2)
		// Where both steps are lost in the rounding of F, they agree on zero.
		rounding := 0x1p-52 * floats.Norm(s.y, 2) / h
		switch gap := max(floats.Distance(s.longer, s.shorter, 2), rounding) / length; {
		case gap < least:
			least = gap
			copy(dst, s.longer)
		case least < agreeing || !(length <= math.MaxFloat64):
			return nil
		case length < floats.Norm(dst, 2) || rounding > agreeing*length:
			// If no two agree, F is flat, and the smallest has the least noise, or
			// its changes have yet to rise above rounding.
			copy(dst, s.longer)
		}
	}
	return nil
}

// parabola stores in dst the slope of the parabola through uⱼ and two more
// points, h apart, which lie on either side of it where there is room.
func (s *stencil) parabola(dst []float64, j int, h float64) error {
	u := s.u[j]
	defer func() { s.u[j] = u }()
	lower, upper := s.model.ranges[j].Lower, s.model.ranges[j].Upper
	h = min(h, (upper-lower)/8)
	first, second := u+h, u-h
	if second <= lower {
		second = u + 2*h
	} else if first >= upper {
		first = u - 2*h
	}
	s.u[j] = first
	if err := s.evaluate(dst, s.u); err != nil {
		return err
	}
	s.u[j] = second
	if err := s.evaluate(s.other, s.u); err != nil {
		return err
	}
	a, b := first-u, second-u
	s.noteBend(dst, a, b)
	for i, y := range s.y {
		dst[i] = ((dst[i]-y)*(b/a) - (s.other[i]-y)*(a/b)) / (b - a)
	}
	return nil
}

// along stores ∇F·du in dy. Measured in spreads, the
// step is in proportion to u.
func (s *stencil) along(dy, du []float64) error {
	var size, length float64
	for j, r := range s.model.ranges {
		size, length = max(size, math.Abs(s.u[j])/r.Spread), max(length, math.Abs(du[j])/r.Spread)
	}
	if length == 0 {
		clear(dy)
		return nil
	}
	if s.model.roughness != nil {
		return s.roughAlong(dy, du, size, length)
	}
	return s.central(dy, du, centralStep*cmp.Or(size, 1)/length)
}

// central stores (F(u + h·du) − F(u − h·du))/2h in dy.
func (s *stencil) central(dy, du []float64, h float64) error {
	vec.Axpby(s.shifted, 1, s.u, h, du)
	if err := s.evaluate(dy, s.shifted); err != nil {
		return err
	}
	vec.Axpby(s.shifted, 1, s.u, -h, du)
	if err := s.evaluate(s.other, s.shifted); err != nil {
		return err
	}
	s.noteBend(dy, h, -h)
	for i, back := range s.other {
		dy[i] = (dy[i] - back) / (2 * h)
	}
	return nil
}
