package hierarchy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A whitener is S_obs⁻¹ at one θ.
type whitener struct {
	*noise
	levels  *call     // nil if there are none
	inverse []float64 // 1/(level·sigma)
	// logLevels is the sum of the observations' log levels.
	logLevels float64
}

func (p *Problem) newWhitener() *whitener {
	w := &whitener{noise: &p.noise, inverse: slices.Clone(p.noise.weights)}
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
	if len(levels) == 1 {
		vec.Axpby(w.inverse, 1/levels[0], w.weights, 0, w.weights)
	} else {
		for i, level := range levels {
			w.inverse[i] = w.weights[i] / level
		}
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
	vec.Mul(r, r, w.inverse)
	if w.root != nil {
		w.root.Solve(r)
	}
}

// whitenAdjoint replaces r by S_obs⁻ᵀ·r.
func (w *whitener) whitenAdjoint(r []float64) {
	if w.root != nil {
		w.root.SolveTranspose(r)
	}
	vec.Mul(r, r, w.inverse)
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
