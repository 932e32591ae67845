package ode

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A solver follows one trajectory at a time.
type solver struct {
	*field
	record
	options  Options
	gauge    gauge
	explicit *explicit
	radau    *radau // made when it is first needed
	now      state
	next     []float64
	pending  []int // the switches that are still to flip, in order

	stiff, fresh bool
	h            float64 // the step that the controller wants
	tries        int     // that did not end on a stop
	strain       int     // a count of recent steps that stability limited
}

func newSolver(f *field, options Options) *solver {
	vector := func() []float64 { return make([]float64, f.d) }
	s := &solver{field: f, options: options, now: state{y: vector(), rate: vector()}, next: vector()}
	s.gauge = gauge{absolute: options.AbsoluteTolerance, peaks: vector(), floors: vector()}
	s.explicit = &explicit{field: f, gauge: &s.gauge, tolerance: options.Tolerance, k: make([]weights, f.d)}
	return s
}

func (s *solver) stepper(stiff bool) stepper {
	if !stiff {
		return s.explicit
	}
	if s.radau == nil {
		s.radau = newRadau(s.field, &s.gauge, s.options.Tolerance)
	}
	return s.radau
}

// solve stores state r at each point of a subject in values[r·len(times)+point].
func (s *solver) solve(ctx context.Context, values, times []float64, who *subject) error {
	s.begin(who)
	horizon := times[who.end-1]
	for point := who.first; point < who.end; point++ {
		for len(s.pending) > 0 && s.flips[s.pending[0]].time < times[point] {
			i := s.pending[0]
			if err := s.advance(ctx, s.flips[i].time, horizon, who); err != nil {
				return err
			}
			s.stops = append(s.stops, stop{steps: len(s.steps), flip: i, y: len(s.stages)})
			s.stages = append(s.stages, s.now.y...)
			s.flip(i)
			s.rate(s.now.rate, s.now.t, s.now.y)
			s.pending, s.fresh = slices.Delete(s.pending, 0, 1), true
		}
		if err := s.advance(ctx, times[point], horizon, who); err != nil {
			return err
		}
		s.stops = append(s.stops, stop{steps: len(s.steps), flip: -1})
		for r, y := range s.now.y {
			values[r*len(times)+point] = y
		}
	}
	return nil
}

func (s *solver) begin(who *subject) {
	s.open(s.now.y, who)
	s.now.t = 0
	s.rate(s.now.rate, 0, s.now.y)
	clear(s.gauge.peaks)
	s.gauge.note(s.now.y)
	s.stiff, s.fresh = s.options.Method == Stiff, true
	s.h, s.tries, s.strain = math.Inf(1), 0, 0
	s.pending = s.pending[:0]
	for i, flip := range s.flips {
		if flip.time > 0 {
			s.pending = append(s.pending, i)
		}
	}
	slices.SortStableFunc(s.pending, func(i, j int) int { return cmp.Compare(s.flips[i].time, s.flips[j].time) })
}

// advance steps to the time end, in equal steps as long as the controller allows.
func (s *solver) advance(ctx context.Context, end, horizon float64, who *subject) error {
	for s.now.t < end {
		// Near the start there is no rounding to go by, so the grain stops at what no model resolves.
		grain := timeGrain * larger(s.now.t, timeGrain*end)
		switch {
		case s.h < grain:
			return s.stuck(who)
		case s.tries > s.options.MaxSteps:
			return s.fail(who, fmt.Sprintf("the solver reached its bound of %d steps", s.options.MaxSteps))
		case (s.tries+len(s.steps))%64 == 0 && ctx.Err() != nil:
			return ctx.Err()
		}
		h, arrival := end-s.now.t, end
		if h > s.h {
			h /= math.Ceil(h / s.h)
			arrival = s.now.t + h
		}
		if !s.attempt(h, arrival, grain) {
			s.tries++
		} else if arrival < end {
			s.tries++
			s.watch(h, horizon)
		}
	}
	return nil
}

// attempt tries one step, and chooses the next.
func (s *solver) attempt(h, arrival, grain float64) (accepted bool) {
	method, first := s.stepper(s.stiff), len(s.stages)
	size := len(method.nodes()) * s.d
	s.stages = slices.Grow(s.stages, size)
	squared := method.try(s.next, s.stages[first:first+size], &s.now, h, grain/h)
	factor := growth(squared, method.order())
	if !(squared <= 1) {
		s.h = h * factor
		return false
	}
	// A step that a stop cut short says nothing against the longer one.
	if factor < 1 || h*factor > s.h || math.IsInf(s.h, 1) {
		s.h = h * factor
	}
	s.stages = s.stages[:first+size]
	s.steps = append(s.steps, step{s.now.t, h, first, s.stiff, s.fresh})
	s.now.t, s.fresh = arrival, false
	s.now.y, s.next = s.next, s.now.y
	s.rate(s.now.rate, s.now.t, s.now.y)
	s.gauge.note(s.now.y)
	return true
}

// watch turns to the stiff method if stability keeps limiting the explicit one, or
// as a last resort if that will not arrive within the bound.
func (s *solver) watch(h, horizon float64) {
	const (
		patience = 15 // Hairer's count of strained steps
		// A stiff step costs several explicit ones, so a short way is cheaper without.
		worthwhile = 100
	)
	if s.stiff || s.options.Method != Auto || horizon-s.now.t < worthwhile*h {
		return
	}
	if s.explicit.strained(s.stages[s.steps[len(s.steps)-1].stages:], &s.now, h) {
		s.strain++
	} else {
		s.strain = max(0, s.strain-1)
	}
	doomed := 2*s.tries > s.options.MaxSteps && horizon-s.now.t > float64(s.options.MaxSteps)*h
	if s.strain >= patience || doomed {
		s.stiff, s.fresh = true, true
	}
}

func (s *solver) stuck(who *subject) error {
	if !vec.Finite(s.now.y) || !vec.Finite(s.now.rate) {
		return s.fail(who, "a state or a rate is not finite")
	}
	return s.fail(who, "the solution blows up, or leaves the range where its rates have values,")
}

func (s *solver) fail(who *subject, reason string) error {
	return fmt.Errorf("%w: %s at time %.6g%s", rto.ErrUndefined, reason, s.start+s.now.t, who.name)
}
