package heat

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// single is the storage of one product at a time. Such a product costs one basis
// however many sensors there are, since its loads make the recurrence do the
// sum over i + j = k.
type single struct {
	z       basis
	dKappa  []float64 // interleaved
	weights []float64 // of each sensor's moments
	moments []float64 // on one line of elements
}

func (l *linearization) prepareSingle() *single {
	if l.single == nil {
		l.single = &single{
			z: l.newBasis(1), dKappa: lanes.Make(len(l.factor.Kappa)),
			weights: make([]float64, l.series.terms*len(l.sensors)), moments: lanes.Make(l.series.terms * l.plan.ElementsSize(1)),
		}
	}
	return l.single
}

// Apply implements [rto.Linearization]. With the loads bⱼ = dK·vⱼ, a sensor
// reads νₖ from zₖ.
func (l *linearization) Apply(dy, du []float64) error {
	if err := l.fits(len(du), len(dy)); err != nil {
		return err
	}
	s := l.prepareSingle()
	l.plan.Interleave(s.dKappa, du, 0)
	for i, kappa := range l.factor.Kappa {
		s.dKappa[i] *= kappa
	}
	l.expand(&s.z, l.factor, func(j int, load []float64) { l.addStiffness(load, j, s.dKappa) })
	l.observe(dy, &s.z, l.series.slope)
	return defined(dy)
}

// addStiffness adds K·vⱼ, for the given κ, to a load.
func (l *linearization) addStiffness(load []float64, j int, kappa []float64) {
	w, nodes := l.plan.Lanes, l.plan.LineSize(1)
	for line := range l.plan.Span {
		l.lineFlux(l.plan, l.flux, 3*w, j, line, kappa)
		for e := range l.plan.NY {
			q, first := l.flux[3*w*e:], load[line*nodes+w*e:]
			for lane := range w {
				q1, q2, q3 := q[lane], q[w+lane], q[2*w+lane]
				first[lane] -= q1 + q2 + q3
				first[w+lane] += q1
				first[nodes+lane] += q2
				first[nodes+w+lane] += q3
			}
		}
	}
}

// ApplyAdjoint implements [rto.Linearization]. The sensors are loaded with the
// weights of their moments in reverse order, so that the last moment of z is the
// whole weighted sum.
func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	if err := l.fits(len(du), len(dy)); err != nil {
		return err
	}
	s, terms := l.prepareSingle(), l.series.terms
	clear(s.weights)
	for i := range l.sensors {
		for _, r := range l.sensors[i].readings {
			vec.Axpy(s.weights[i*terms:][:terms], dy[r.observation], l.series.slope[r.time])
		}
	}
	l.expand(&s.z, l.factor, func(k int, load []float64) {
		for i := range l.sensors {
			inject(l.plan, load, 0, 1, &l.sensors[i], s.weights[i*terms+terms-1-k])
		}
	})
	elements := l.plan.ElementsSize(1)
	for line := range l.plan.Span {
		l.convolve(l.plan, s.moments, elements, &s.z, line)
		l.plan.Deinterleave(du, s.moments[(terms-1)*elements:], line)
	}
	return defined(du)
}
