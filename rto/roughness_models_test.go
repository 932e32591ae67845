package rto_test

import (
	"math"
	"strconv"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
)

// A spoiler adds numerical noise to the output y at u.
type spoiler func(y, u []float64)

// whiteNoise is a function of the bits of u, as rounding errors are.
func whiteNoise(level float64) spoiler {
	return func(y, u []float64) {
		var seed uint64
		for _, x := range u {
			seed = seed*0x9e3779b97f4a7c15 + math.Float64bits(x)
		}
		stream := random.New(seed, "noise", 0)
		for i := range y {
			y[i] *= 1 + level*math.Sqrt(12)*(stream.Uniform()-0.5)
		}
	}
}

func singlePrecision(y, _ []float64) {
	for i := range y {
		y[i] = float64(float32(y[i]))
	}
}

func sixDigits(y, _ []float64) {
	for i := range y {
		y[i] = must(strconv.ParseFloat(strconv.FormatFloat(y[i], 'g', 6, 64), 64))
	}
}

// A spoilt model has no derivatives, and counts its calls.
type spoilt struct {
	rto.Model
	spoil spoiler // may be nil
	calls atomic.Int64
}

func (s *spoilt) Evaluate(y, u []float64) error {
	s.calls.Add(1)
	err := s.Model.Evaluate(y, u)
	if s.spoil != nil {
		s.spoil(y, u)
	}
	return err
}

// curve is the model yᵢ = f(u, xᵢ) at m points from low to high.
func curve(n, m int, low, high float64, f func(u []float64, x float64) float64) rto.Model {
	xs := floats.Span(make([]float64, m), low, high)
	return valuesOnly{&samplertest.Model{N: n, M: m, Value: func(y, u []float64) error {
		for i, x := range xs {
			y[i] = f(u, x)
		}
		return nil
	}}}
}

// oscillator observes x at 20 times, for ẍ = −u₀·x − u₁·ẋ with x(0) = u₂, and its
// sensitivities. With a tolerance, each is integrated adaptively and on its own,
// so that the derivatives are not quite those of the output. With zero, the
// steps are fixed.
func oscillator(tolerance float64) *samplertest.Model {
	const m = 20
	rate := func(u []float64) func(dst, z []float64) {
		return func(dst, z []float64) {
			for k := 0; k < len(z); k += 2 {
				dst[k], dst[k+1] = z[k+1], -u[0]*z[k]-u[1]*z[k+1]
			}
			if len(z) > 2 {
				dst[3] -= z[0]
				dst[5] -= z[1]
			}
		}
	}
	return &samplertest.Model{
		N: 3, M: m,
		Value: func(y, u []float64) error {
			integrate(rate(u), []float64{u[2], 0}, m, tolerance, func(i int, z []float64) { y[i] = z[0] })
			return nil
		},
		Slope: func(jacobian, u []float64) {
			integrate(rate(u), []float64{u[2], 0, 0, 0, 0, 0, 1, 0}, m, tolerance, func(i int, z []float64) {
				copy(jacobian[3*i:], []float64{z[2], z[4], z[6]})
			})
		},
	}
}

// integrate gives z at the times 0.3, 0.6, …, by Bogacki and Shampine's pair with
// the usual control of the step, whose refusals make the result jump.
func integrate(rate func(dst, z []float64), z []float64, times int, tolerance float64, observe func(i int, z []float64)) {
	var storage [6][8]float64
	k1, k2, k3, k4, next, miss := storage[0][:len(z)], storage[1][:len(z)], storage[2][:len(z)], storage[3][:len(z)], storage[4][:len(z)], storage[5][:len(z)]
	t, proposed := 0.0, 0.02
	for i := range times {
		for end := 0.3 * float64(i+1); t < end-1e-12; {
			h := min(proposed, end-t)
			rate(k1, z)
			rate(k2, floats.AddScaledTo(next, z, h/2, k1))
			rate(k3, floats.AddScaledTo(next, z, 3*h/4, k2))
			for k := range z {
				next[k] = z[k] + h*(2*k1[k]+3*k2[k]+4*k3[k])/9
			}
			rate(k4, next)
			for k := range z {
				miss[k] = h * (-5*k1[k] + 6*k2[k] + 8*k3[k] - 9*k4[k]) / 72 / (1e-6 + tolerance*max(math.Abs(z[k]), math.Abs(next[k])))
			}
			if tolerance > 0 {
				size := floats.Norm(miss, 2) / math.Sqrt(float64(len(z)))
				proposed = max(1e-3, h*min(10, max(0.2, 0.9/math.Cbrt(size))))
				if size > 1 && h > 1e-3 {
					continue
				}
			}
			t += h
			copy(z, next)
		}
		observe(i, z)
	}
}
