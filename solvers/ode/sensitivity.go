package ode

import (
	"context"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// maxLanes is the most steps that are differentiated together.
	maxLanes = 32
	// vectorLanes is the width of the widest vectors. A batch is padded to whole
	// ones, since a load must wait for a partial store to reach the cache.
	vectorLanes = 8
)

// sensitivities carries S = ∂y/∂θ along the recorded steps.
//
// The transition of a step is the derivative of its end with respect to its
// start and to θ. Once the stages are known, the transitions of different steps
// are independent, so a batch of steps is computed side by side, in long vector
// operations. Entry (r, c) in lane i of n is stored at (r·width + c)·n + i.
type sensitivities struct {
	*solver
	lanes, n      int       // the most lanes of a batch, and those of this one
	batch         []float64 // the transitions of the steps from first up to end
	first, end    int
	step, stop    int       // the next of each in the record
	opened        []float64 // the gradients of y(0) and of the delays
	s, spare      []float64 // d×slots
	before, after []float64 // the rates at a flip
}

func newSensitivities(s *solver) *sensitivities {
	d, slots := s.d, len(s.slots)
	// A batch's stages then take about 400 kB at most, and stay in cache.
	lanes := max(vectorLanes, min(maxLanes, 4096/(d*s.width())/vectorLanes*vectorLanes))
	return &sensitivities{
		solver: s, lanes: lanes, batch: make([]float64, d*s.width()*lanes), opened: make([]float64, (d+len(s.switches))*slots),
		s: make([]float64, d*slots), spare: make([]float64, d*slots), before: make([]float64, d), after: make([]float64, d),
	}
}

// follow stores entry k of S at each point in values[k·points+point].
func (p *sensitivities) follow(ctx context.Context, values []float64, rows *schedule) error {
	p.first, p.end, p.step, p.stop = 0, 0, 0, 0
	for i := range rows.subjects {
		who := &rows.subjects[i]
		p.open(p.before, who)
		p.openingValues(p.opened, 2)
		copy(p.s, p.opened)
		for point := who.first; point < who.end; p.stop++ {
			stop := p.stops[p.stop]
			for ; p.step < stop.steps; p.step++ {
				if p.step == p.end {
					if err := p.nextBatch(ctx); err != nil {
						return err
					}
				}
				p.carry()
			}
			if stop.flip >= 0 {
				p.jump(stop)
				continue
			}
			for k, value := range p.s {
				values[k*len(rows.elapsed)+point] = value
			}
			point++
		}
	}
	return nil
}

// nextBatch computes the transitions from the next step on.
func (p *sensitivities) nextBatch(ctx context.Context) error {
	p.first, p.end = p.step, p.step+1
	for p.end < len(p.steps) && p.end-p.first < p.lanes && !p.steps[p.end].fresh {
		p.end++
	}
	steps := p.steps[p.first:p.end]
	method, n := p.stepper(steps[0].stiff), (len(steps)+vectorLanes-1)/vectorLanes*vectorLanes
	nodes := method.nodes()
	// The padding repeats the last step.
	var times, sizes [maxLanes]float64
	var stages [maxLanes]int
	for i := range n {
		step := &steps[min(i, len(steps)-1)]
		times[i], sizes[i], stages[i] = p.start+step.t, step.h, step.stages
	}
	for j, c := range nodes {
		vec.Axpby(p.inputs[p.time+j*n:][:n], 1, times[:], c, sizes[:])
		copy(p.inputs[p.dynamics.step+j*n:], sizes[:n])
		for r, entry := range p.states {
			series, from := p.inputs[entry+j*n:][:n], p.stages[j*p.d+r:]
			for i, first := range stages[:n] {
				series[i] = from[first]
			}
		}
	}
	p.n = n
	p.differentiate(1, len(nodes)*n)
	if !method.transitions(p.batch[:p.d*p.width()*n], n, len(steps)) {
		return errSingular
	}
	return ctx.Err()
}

// carry takes S over the next step.
func (p *sensitivities) carry() {
	n, slots, width := p.n, len(p.slots), p.width()
	for r := range p.d {
		row, transition := p.spare[r*slots:][:slots], p.batch[r*width*n+p.step-p.first:]
		for j, value := range p.s[:slots] {
			row[j] = transition[0] * value
		}
		for c := 1; c < p.d; c++ {
			factor := transition[c*n]
			for j, value := range p.s[c*slots:][:slots] {
				row[j] += factor * value
			}
		}
		for k, slot := range p.driving {
			row[slot] += transition[(p.d+k)*n]
		}
	}
	p.s, p.spare = p.spare, p.s
}

// jump flips a switch. If its time τ moves, S gains (f⁻ − f⁺)·∂τ/∂θ.
func (p *sensitivities) jump(at stop) {
	t, y, slots := p.flips[at.flip].time, p.stages[at.y:], len(p.slots)
	p.rate(p.before, t, y)
	p.flip(at.flip)
	p.rate(p.after, t, y)
	for j, motion := range p.opened[(p.d+at.flip)*slots:][:slots] {
		for r := 0; r < p.d && motion != 0; r++ {
			p.s[r*slots+j] += (p.before[r] - p.after[r]) * motion
		}
	}
}
