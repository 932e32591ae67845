package heat

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// An evaluation is the model solved at one u.
type evaluation struct {
	*Model
	factor  *strips.Factor
	forward basis
	plain   []float64 // in float32 only: κ, and then κ folded
}

func (m *Model) newEvaluation() *evaluation {
	e := &evaluation{Model: m, factor: m.plan.NewFactor(), forward: m.newBasis(1)}
	if m.plan.Depth() > 1 {
		e.plain = make([]float64, m.mesh.elements()*3/2)
	}
	return e
}

// moveTo solves the model at u and stores the observations in y.
func (e *evaluation) moveTo(y, u []float64) error {
	if err := e.fits(len(u), len(y)); err != nil {
		return err
	}
	if err := e.setKappa(u); err != nil {
		return err
	}
	stiffness := e.mesh.stiffness()
	for i := range stiffness {
		stiffness[i] *= e.series.shift
	}
	e.factor.Factorize(e.mesh.mass(), stiffness)
	e.expand(&e.forward, e.factor, func(k int, field []float64) {
		if k == 0 {
			copy(field, e.load)
		}
	})
	e.observe(y, &e.forward, e.series.value)
	return defined(y)
}

func (e *evaluation) setKappa(u []float64) error {
	kappa := e.factor.Kappa
	if e.plain == nil {
		e.plan.Interleave(kappa, u, 0)
		vec.Exp(kappa, kappa)
		return defined(kappa)
	}
	plain, folded := e.plain[:len(u)], e.plain[len(u):]
	vec.Exp(plain, u)
	e.plan.Fold(folded, plain)
	e.plan.Interleave(kappa, folded, 0)
	return defined(plain)
}
