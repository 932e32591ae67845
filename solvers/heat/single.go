package heat

import (
	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
)

// A single product costs one basis, however many sensors there are: the sum
// over i + j = k is left to the recurrence, through its loads.

func (l *linearization) prepareSingle(du, dy []float64) error {
	if l.scratch == nil {
		l.single = l.newBasis(1)
		l.scratch = lanes.Make(max(len(l.kappa), l.series.terms*max(len(l.sensors), l.plan.NY*l.plan.Lanes)))
	}
	l.updateFlux()
	return l.fits(len(du), len(dy))
}

// Apply implements [rto.Linearization]. With the loads bⱼ = dK·vⱼ, a sensor
// reads νₖ from zₖ.
func (l *linearization) Apply(dy, du []float64) error {
	if err := l.prepareSingle(du, dy); err != nil {
		return err
	}
	p, weights := l.plan, l.scratch[:len(l.kappa)]
	p.Interleave(weights, du, 0)
	w, nodes := p.Lanes, p.LineSize(1)
	l.expand(&l.single, l.factor, func(j int, load []float64) {
		for element := range p.Span * p.NY {
			q, left := l.flux[3*w*(element*l.series.terms+j):], load[w*(element+element/p.NY):]
			for lane, weight := range weights[w*element:][:w] {
				q1, q2, q3 := weight*q[lane], weight*q[w+lane], weight*q[2*w+lane]
				left[lane] -= q1 + q2 + q3
				left[w+lane] += q1
				left[nodes+lane] += q2
				left[nodes+w+lane] += q3
			}
		}
	})
	l.observe(dy, &l.single, l.series.slope)
	return defined(dy)
}

// ApplyAdjoint implements [rto.Linearization]. The sensors are loaded with the
// weights of their moments in reverse order, so that the last moment of z is the
// whole weighted sum.
func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	if err := l.prepareSingle(du, dy); err != nil {
		return err
	}
	p, terms := l.plan, l.series.terms
	weights := l.scratch[:terms*len(l.sensors)]
	clear(weights)
	for i, s := range l.sensors {
		for _, r := range s.readings {
			vec.Axpy(weights[i*terms:][:terms], dy[r.observation], l.series.slope[r.time])
		}
	}
	l.expand(&l.single, l.factor, func(k int, load []float64) {
		for i := range l.sensors {
			l.inject(load, 0, 1, &l.sensors[i], weights[i*terms+terms-1-k])
		}
	})
	elements := p.NY * p.Lanes
	for line := range p.Span {
		l.convolve(l.scratch, elements, &l.single, line)
		p.Deinterleave(du, l.scratch[(terms-1)*elements:][:elements], line)
	}
	return defined(du)
}
