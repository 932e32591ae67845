package ode

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// A field evaluates the dynamics of one subject at a time, for one goroutine.
// Its times are counted from the start.
type field struct {
	*dynamics
	start                  float64
	inputs                 []float64
	y                      []*float64 // where the routine reads each state
	routine                *symbolic.Routine
	openingTape, slopeTape *symbolic.Tape
	flips                  []flip // of each switch
}

// A flip is the change of a switch.
type flip struct {
	time  float64 // positive, or else the switch never changes
	after float64 // its new value
}

func newField(dynamics *dynamics, start float64) *field {
	f := &field{dynamics: dynamics, start: start, inputs: make([]float64, dynamics.scope.Inputs()), flips: make([]flip, len(dynamics.switches))}
	for _, entry := range f.states {
		f.y = append(f.y, &f.inputs[entry])
	}
	f.routine = f.rates.NewRoutine(f.inputs)
	f.openingTape, f.slopeTape = f.opening.NewTape(f.inputs, 1), f.slopes.NewTape(f.inputs, batchRows)
	return f
}

// open turns to the start of a subject, and stores its initial values in y.
func (f *field) open(y []float64, s *subject) {
	f.scope.Load(f.inputs, s.row)
	f.inputs[f.time] = f.start
	f.openingTape.Forget()
	f.openingValues(y, 0)
	timing := &f.opening.Stages[1]
	f.openingTape.Run(timing, 0, 1)
	for i := range f.switches {
		value := func(k int) float64 { return f.openingTape.Value(timing.Results[3*i+k])[0] }
		s, gap, slope, delay := &f.switches[i], value(0), value(1), value(2)
		if gap == 0 {
			gap = slope // the sign just after the start
		}
		f.inputs[s.Entry] = s.Value(gap)
		f.flips[i] = flip{delay, s.Value(slope)}
	}
	f.routine.Setup()
}

// openingValues stores the results of a stage of opening, before any step.
func (f *field) openingValues(dst []float64, stage int) {
	f.openingTape.Run(&f.opening.Stages[stage], 0, 1)
	for i, result := range f.opening.Stages[stage].Results {
		dst[i] = f.openingTape.Value(result)[0]
	}
}

// flip changes switch i.
func (f *field) flip(i int) {
	f.inputs[f.switches[i].Entry] = f.flips[i].after
	f.routine.Setup()
}

// rate stores f(t, y) in dst.
func (f *field) rate(dst []float64, t float64, y []float64) {
	f.inputs[f.time] = f.start + t
	for i, state := range f.y {
		*state = y[i]
	}
	f.routine.Run()
	for i, rate := range f.routine.Results {
		dst[i] = *rate
	}
}

// differentiate computes a stage of slopes on the first rows of the series.
//
// An entry of ∂f/∂y that is not finite becomes zero. A trajectory meets such a
// point, as that of sqrt(y) at y = 0, for more than isolated parameters only if
// it does not move with them there, so the entry multiplies zero.
func (f *field) differentiate(stage, rows int) {
	f.slopeTape.Forget()
	f.slopeTape.Run(&f.slopes.Stages[stage], 0, rows)
	for k := range f.inStates {
		if slopes := f.inState(k); !vec.Finite(slopes) {
			for i, slope := range slopes {
				if !finite(slope) {
					slopes[i] = 0
				}
			}
		}
	}
}

// inState returns the series of the entry inStates[k], and inSlot that of inSlots[k].
func (f *field) inState(k int) []float64 { return f.slopeTape.Value(f.slopes.Stages[0].Results[k]) }
func (f *field) inSlot(k int) []float64  { return f.slopeTape.Value(f.slopes.Stages[1].Results[k]) }
