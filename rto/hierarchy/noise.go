package hierarchy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/rto"
)

// Noise is Gaussian with the mean zero. It has a known part, given by Sigma or
// by Covariance, and each observation's noise is multiplied by its Level. Any of
// the three may be left out, and then counts as one.
type Noise struct {
	Sigma      []float64
	Covariance mat.Symmetric
	// Level has one value for all observations, or one for each. The likelihood
	// is zero where one is not positive.
	Level Function
}

// Parameter returns the function whose one value is entry j of θ.
func Parameter(j int) Function { return Function{identity{}, []int{j}} }

type identity struct{}

func (identity) Dims() (n, m int) { return 1, 1 }

func (identity) Evaluate(y, u []float64) error {
	y[0] = u[0]
	return nil
}

func (i identity) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	return i, i.Evaluate(y, u)
}
func (i identity) Apply(dy, du []float64) error        { return i.Evaluate(dy, du) }
func (i identity) ApplyAdjoint(du, dy []float64) error { return i.Evaluate(du, dy) }

// noise has the square root S_obs = diag(level·sigma)·root.
type noise struct {
	level      function // without a model if there is none
	sigma      []float64
	covariance mat.Symmetric
	root       *linalg.Triangular // nil for the identity
	logDet     float64            // of the known part
}

func (p *Problem) setNoise(given Noise) (err error) {
	m, s := len(p.data), &p.noise
	s.sigma = slices.Repeat([]float64{1}, m)
	switch {
	case given.Sigma != nil && given.Covariance != nil:
		return errors.New("the noise has both standard deviations and a covariance; give one")
	case given.Sigma != nil:
		if _, err := rto.IndependentNoise(given.Sigma); err != nil {
			return err
		}
		s.sigma, s.logDet = slices.Clone(given.Sigma), logProduct(given.Sigma)
		m = len(s.sigma)
	case given.Covariance != nil:
		var ok bool
		if s.root, ok = linalg.Cholesky(given.Covariance); !ok {
			return errors.New("the noise covariance is not positive definite")
		}
		logDet, _ := mat.LogDet(given.Covariance)
		s.covariance, s.logDet = given.Covariance, logDet/2
		m = s.root.Size()
	}
	if m != len(p.data) {
		return fmt.Errorf("the model gives %d observations but the noise has %d", len(p.data), m)
	}
	if given.Level.Model == nil {
		return nil
	}
	if s.level, err = p.bind("the noise level", given.Level); err != nil {
		return err
	}
	if levels := s.level.outputs; levels != 1 && levels != m {
		return fmt.Errorf("the model gives %d observations but there are %d noise levels", m, levels)
	}
	return nil
}

// sharesParameters reports whether the noise depends on inner parameters.
func (p *Problem) sharesParameters() bool {
	outer := p.entries(p.outer)
	return slices.ContainsFunc(p.noise.level.uses, func(j int) bool { return !slices.Contains(outer, j) })
}

// A whitener is S_obs⁻¹ at one θ.
type whitener struct {
	*noise
	levels  *call     // nil if there are none
	inverse []float64 // 1/(level·sigma)
	// logLevels is the sum of the observations' log levels.
	logLevels float64
}

func (p *Problem) newWhitener() *whitener {
	w := &whitener{noise: &p.noise, inverse: make([]float64, len(p.data))}
	for i, sigma := range w.sigma {
		w.inverse[i] = 1 / sigma
	}
	if w.level.model != nil {
		w.levels = w.level.newCall(p.ctx)
	}
	return w
}

// A LevelError reports a noise level that is not positive and finite. It wraps
// [rto.ErrUndefined].
type LevelError struct {
	Row   int // from 0
	Value float64
}

func (e *LevelError) Error() string {
	return fmt.Sprintf("the noise level of observation %d is %v at the start; it must be positive and finite", e.Row+1, e.Value)
}

func (e *LevelError) Unwrap() error { return rto.ErrUndefined }

func badLevel(level float64) bool { return !(level > 0 && level <= math.MaxFloat64) }

// set moves the whitener to theta.
func (w *whitener) set(theta []float64) error {
	if w.levels == nil {
		return nil
	}
	if err := w.levels.evaluate(theta); err != nil {
		return err
	}
	levels := w.levels.value
	if slices.ContainsFunc(levels, badLevel) {
		return rto.ErrUndefined
	}
	for i, sigma := range w.sigma {
		w.inverse[i] = 1 / (sigma * levels[min(i, len(levels)-1)])
	}
	w.logLevels = logProduct(levels) * float64(len(w.sigma)/len(levels))
	return nil
}

// explain is set with an error that names the row.
func (w *whitener) explain(theta []float64) error {
	err := w.set(theta)
	if errors.Is(err, rto.ErrUndefined) {
		if row := slices.IndexFunc(w.levels.value, badLevel); row >= 0 {
			return &LevelError{row, w.levels.value[row]}
		}
	}
	return err
}

// whiten replaces r by S_obs⁻¹·r.
func (w *whitener) whiten(r []float64) {
	for i, inverse := range w.inverse {
		r[i] *= inverse
	}
	if w.root != nil {
		w.root.Solve(r)
	}
}

// whitenAdjoint replaces r by S_obs⁻ᵀ·r.
func (w *whitener) whitenAdjoint(r []float64) {
	if w.root != nil {
		w.root.SolveTranspose(r)
	}
	for i, inverse := range w.inverse {
		r[i] *= inverse
	}
}

// scales returns factor·level·sigma in each row.
func (w *whitener) scales(factor float64) []float64 {
	sigma := make([]float64, len(w.inverse))
	for i := range sigma {
		sigma[i] = factor * w.sigma[i]
		if w.levels != nil {
			sigma[i] *= w.levels.value[min(i, w.level.outputs-1)]
		}
	}
	return sigma
}

// frozen returns the present noise, multiplied by factor.
func (w *whitener) frozen(factor float64) (*rto.Noise, error) {
	sigma := w.scales(factor)
	if w.root == nil {
		return rto.IndependentNoise(sigma)
	}
	covariance := mat.NewSymDense(len(sigma), nil)
	for i := range sigma {
		for j := range i + 1 {
			covariance.SetSym(i, j, sigma[i]*sigma[j]*w.covariance.At(i, j))
		}
	}
	return rto.CorrelatedNoise(covariance)
}

// logProduct returns Σ log xᵢ, with few logarithms.
func logProduct(x []float64) (sum float64) {
	const least, most = 1e-150, 1e150 // the product of two such numbers is normal
	product := 1.0
	for _, value := range x {
		if value < least || value > most {
			sum += math.Log(value)
			continue
		}
		product *= value
		if product < least || product > most {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}
