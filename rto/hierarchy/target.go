package hierarchy

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Target is the likelihood as a function of z, whose prior is standard normal.
// It serves one goroutine, and does not allocate.
type Target struct {
	problem             *Problem
	at                  *point
	forward             *call
	noise               *whitener
	g, weights, byTheta []float64
}

// NewTarget returns a Target of p.
func (p *Problem) NewTarget() *Target {
	m := len(p.data)
	return &Target{p, p.newPoint(), p.forward.newCall(p.ctx), p.newWhitener(), make([]float64, m), make([]float64, m), make([]float64, p.n)}
}

// Dim returns the length of z.
func (t *Target) Dim() int { return t.problem.n }

// Counts returns the work that the model has done so far.
func (t *Target) Counts() rto.Counts { return t.forward.Counts }

// Predict returns F(θ), which the target's next call overwrites.
func (t *Target) Predict(theta []float64) ([]float64, error) {
	if err := length.Check("theta", theta, t.problem.n); err != nil {
		return nil, err
	}
	return t.forward.value, t.forward.evaluate(theta)
}

// Potential returns ½‖G‖² + Σ log level, and stores its gradient unless that is nil.
func (t *Target) Potential(gradient, z []float64) (float64, error) {
	p := t.problem
	if err := length.Check("z", z, p.n); err != nil {
		return 0, err
	}
	p.whole.Color(t.at.x, z)
	t.at.update()
	if err := cmp.Or(defined(t.at.theta), t.noise.set(t.at.theta)); err != nil {
		return 0, err
	}
	if err := t.forward.evaluate(t.at.theta); err != nil {
		return 0, err
	}
	vec.Axpby(t.g, 1, t.forward.value, -1, p.data)
	t.noise.whiten(t.g)
	if err := defined(t.g); err != nil {
		return 0, err
	}
	potential := vec.Dot(t.g, t.g)/2 + t.noise.logLevels
	if gradient == nil {
		return potential, nil
	}
	return potential, t.differentiate(gradient)
}

func (t *Target) differentiate(gradient []float64) error {
	if err := length.Check("gradient", gradient, t.problem.n); err != nil {
		return err
	}
	clear(t.byTheta)
	copy(t.weights, t.g)
	t.noise.whitenAdjoint(t.weights)
	if err := t.forward.addAdjoint(t.byTheta, t.weights); err != nil {
		return err
	}
	if levels := t.noise.levels; levels != nil {
		// The derivative in a row's log level is 1 − (F − y)·(S_obs⁻ᵀ·G).
		byLevel := t.g[:levels.outputs]
		clear(byLevel)
		for i, y := range t.problem.data {
			j := min(i, len(byLevel)-1)
			byLevel[j] += (1 - (t.forward.value[i]-y)*t.weights[i]) / levels.value[j]
		}
		if err := levels.addAdjoint(t.byTheta, byLevel); err != nil {
			return err
		}
	}
	t.at.pull(t.byTheta)
	t.problem.whole.ColorAdjoint(gradient, t.byTheta)
	return defined(gradient)
}

// Laplace returns a Gaussian approximation of the posterior of z around a plan's
// mode, to precondition a [Target]. In it h has the surrogate's marginal, and the
// conditional mode ĉ moves linearly with h. So with the marginal's covariance
// L·Lᵀ, that of (c, h) is M·Mᵀ, where M = [R⁻¹, (∂ĉ/∂h)·L; 0, L].
func (p *Problem) Laplace(plan *Plan) (rto.Laplace, error) {
	s, err := p.surrogateOf(plan, p.forward.newCall(p.ctx))
	if err != nil {
		return rto.Laplace{}, err
	}
	laplace := rto.Laplace{Centre: plan.Centre, LogMass: plan.LogMass}
	if s.r+len(p.outer) == 0 {
		return laplace, nil
	}
	var svd mat.SVD
	if root := s.jointRoot(); s.err != nil || !vec.Finite(root.RawMatrix().Data) || !svd.Factorize(root, mat.SVDThinU) {
		return laplace, cmp.Or(s.err, errors.New("the posterior has no finite curvature at its mode"))
	}
	var left mat.Dense
	svd.UTo(&left)
	for i, value := range svd.Values(nil) {
		c, direction := mat.Col(nil, i, &left), make([]float64, p.n)
		vec.AddRows(direction, direction, s.phi, p.n, c[s.l:s.r])
		scatter(direction, c[:s.l], p.entries(p.linked))
		scatter(direction, c[s.r:], p.entries(p.outer))
		laplace.Directions, laplace.Precisions = append(laplace.Directions, direction), append(laplace.Precisions, 1/(value*value))
	}
	return laplace, nil
}

// jointRoot returns the matrix M of [Problem.Laplace].
func (s *surrogate) jointRoot() *mat.Dense {
	const step = 0.1 // standard deviations
	h := s.centreH()
	top, r, k := s.maximize(h), s.r, len(h)
	s.tolerance = tightTolerance
	root, trial := mat.NewDense(r+k, r+k, nil), make([]float64, k)
	for i, axis := range top.axes {
		sd := 1 / math.Sqrt(top.curvatures[i])
		vec.Axpby(trial, 1, h, step*sd, axis)
		valid := s.logMarginal(trial) > math.Inf(-1)
		column := slices.Clone(s.stacked[:r])
		vec.Axpby(trial, 1, h, -step*sd, axis)
		if valid && s.logMarginal(trial) > math.Inf(-1) {
			vec.Axpby(column, 1/(2*step), column, -1/(2*step), s.stacked[:r])
		} else {
			clear(column)
		}
		vec.Axpby(trial, sd, axis, 0, axis)
		root.SetCol(r+i, append(column, trial...))
	}
	s.logMarginal(h)
	for i := range r {
		for j, x := range s.q[i*len(s.stacked):][:r] {
			root.Set(j, i, x)
		}
	}
	return root
}
