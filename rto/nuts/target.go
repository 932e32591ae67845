package nuts

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Target is a posterior in whitened variables v, whose prior is standard
// normal. One goroutine uses it at a time.
type Target interface {
	// Dim returns the number of variables.
	Dim() int
	// Potential returns −log likelihood at v, up to a constant, and stores its
	// gradient. It must not keep or change v, and its result must depend on v
	// alone.
	//
	// A result that is not finite, or an error that wraps [rto.ErrUndefined],
	// means that the density is zero at v. Any other error stops the chain.
	Potential(gradient, v []float64) (float64, error)
}

// NewTarget returns the posterior of p, whose potential is ½‖G(v)‖². Each
// gradient costs one evaluation and one adjoint product. To interrupt a slow
// model within a call, pass the result of [rto.Problem.WithContext].
func NewTarget(p *rto.Problem) Target { return misfit{p.NewEvaluator()} }

type misfit struct{ *rto.Evaluator }

func (m misfit) Dim() int { return len(m.U) }

func (m misfit) Potential(gradient, v []float64) (float64, error) {
	if err := m.Evaluate(v); err != nil {
		return 0, err
	}
	return vec.Dot(m.G, m.G) / 2, m.ApplyAdjoint(gradient, m.G)
}
