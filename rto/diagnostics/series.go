package diagnostics

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// shortestChain is the least length that has two pairs of lags to sum.
	shortestChain = 6
	// directLags is about how many dot products cost as much as the FFT that
	// gives every lag. A chain that mixes well needs under ten.
	directLags = 1024
)

// A series is chains of equal length, each less its own mean.
type series struct {
	length  int
	centred []float64 // one chain after another
	means   []float64
	ones    []float64

	lags        []float64 // all autocovariances, once the FFT has run
	fft         *fourier.FFT
	padded      []float64
	coefficient []complex128
}

// load takes the chains of the given length that lie end to end in x.
func (s *series) load(x []float64, length int) {
	s.reset(length, len(x))
	for ; len(x) > 0; x = x[length:] {
		s.add(x[:length])
	}
}

// loadHalves is load with each chain split in two, which shows a trend as a
// difference between chains. The middle of an odd chain is left out.
func (s *series) loadHalves(x []float64, length int) {
	half := length / 2
	s.reset(half, len(x))
	for ; len(x) > 0; x = x[length:] {
		s.add(x[:half])
		s.add(x[length-half : length])
	}
}

func (s *series) reset(length, capacity int) {
	s.length = length
	s.centred, s.means, s.lags = resize(s.centred, capacity)[:0], s.means[:0], s.lags[:0]
}

// constantOne returns n ones, with which a vector kernel can add a constant.
func (s *series) constantOne(n int) []float64 {
	for len(s.ones) < n {
		s.ones = append(s.ones, 1)
	}
	return s.ones[:n]
}

func (s *series) add(chain []float64) {
	n := len(s.centred)
	s.centred = s.centred[:n+s.length]
	mean := vec.Sum(chain) / float64(s.length)
	if constant(chain) {
		// The rounding of the sum must not pass for variance.
		mean = chain[0]
	}
	vec.Axpby(s.centred[n:], 1, chain, -mean, s.constantOne(s.length))
	s.means = append(s.means, mean)
}

func constant(x []float64) bool {
	for _, xi := range x {
		if xi != x[0] {
			return false
		}
	}
	return len(x) > 0
}

// autocovariance returns Σₜ xₜ·xₜ₊ₗ / length, averaged over the chains.
func (s *series) autocovariance(lag int) float64 {
	if lag >= directLags && len(s.lags) == 0 {
		s.transform()
	}
	if len(s.lags) > 0 {
		return s.lags[lag]
	}
	var sum float64
	for x := s.centred; len(x) > 0; x = x[s.length:] {
		sum += vec.Dot(x[:s.length-lag], x[lag:s.length])
	}
	return sum / float64(len(s.centred))
}

// transform fills lags from the power spectra of the zero-padded chains.
func (s *series) transform() {
	// One size serves a chain and its halves, so the plan is made once.
	size := 2
	for size < 2*s.length {
		size *= 2
	}
	if s.fft == nil || len(s.padded) < size || len(s.padded) > 4*size {
		s.fft = fourier.NewFFT(size)
		s.padded, s.coefficient = make([]float64, size), make([]complex128, size/2+1)
	}
	s.lags = resize(s.lags, s.length)
	clear(s.lags)
	for x := s.centred; len(x) > 0; x = x[s.length:] {
		clear(s.padded[copy(s.padded, x[:s.length]):])
		for i, c := range s.fft.Coefficients(s.coefficient, s.padded) {
			s.coefficient[i] = complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
		s.fft.Sequence(s.padded, s.coefficient)
		vec.Axpy(s.lags, 1/(float64(len(s.padded))*float64(len(s.centred))), s.padded[:s.length])
	}
}

// variances returns the mean variance within a chain, and the estimate of the
// target's variance that adds the spread between chains.
func (s *series) variances() (within, total float64) {
	n := float64(s.length)
	total = s.autocovariance(0)
	within = total * n / (n - 1)
	if len(s.means) > 1 {
		total += stat.Variance(s.means, nil)
	}
	return within, total
}

// rhat returns the potential scale reduction factor √(total/within).
func (s *series) rhat() Value {
	if s.length < 2 {
		return undefined(tooFew)
	}
	within, total := s.variances()
	if within == 0 {
		return undefined(tied)
	}
	return Value{X: math.Sqrt(total / within)}
}

// ess returns draws/τ, with τ = −1 + 2·Σₖ(ρ₂ₖ + ρ₂ₖ₊₁). Following Geyer, the
// sum stops at the first pair that is not positive, and no pair may exceed the
// one before it.
func (s *series) ess() Value {
	if s.length < shortestChain {
		return undefined(tooFew)
	}
	within, total := s.variances()
	if within == 0 {
		return undefined(tied)
	}
	rho := func(lag int) float64 { return 1 - (within-s.autocovariance(lag))/total }
	even, pair := 1.0, 1+rho(1)
	if pair <= 0 {
		return undefined(alternates)
	}
	tau, ceiling := -1.0, pair
	for lag := 2; pair > 0 && lag < s.length-3; lag += 2 {
		ceiling = min(ceiling, pair)
		tau += 2 * ceiling
		even = rho(lag)
		pair = even + rho(lag+1)
	}
	// Half of the next pair steadies the estimate for antithetic chains.
	if even > 0 || pair >= 0 {
		tau += even
	}
	draws := float64(len(s.centred))
	return Value{X: draws / max(tau, 1/math.Log10(draws))}
}
