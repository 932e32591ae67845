package ode

import (
	"context"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// maxLanes is the most steps that are differentiated together.
const maxLanes = 32

// sensitivities carries S = ∂y/∂θ along the recorded steps.
//
// The transition of a step is the derivative of its end with respect to its
// start and to θ. Once the stages are known, the transitions of different steps
// are independent, so a batch of n steps is computed side by side, in long
// vector operations. Entry (r, c) for step i is stored at (r·width + c)·n + i.
type sensitivities struct {
	*solver
	lanes         int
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
	lanes := max(4, min(maxLanes, 4096/(d*s.width())))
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
	method, n := p.stepper(steps[0].stiff), len(steps)
	nodes := method.nodes()
	stages, stride := p.stages[steps[0].stages:], len(nodes)*p.d
	for j, c := range nodes {
		times, sizes := p.inputs[p.time+j*n:][:n], p.inputs[p.dynamics.step+j*n:][:n]
		for i := range steps {
			times[i], sizes[i] = p.start+(steps[i].t+c*steps[i].h), steps[i].h
		}
		for r, entry := range p.states {
			series, from := p.inputs[entry+j*n:][:n], stages[j*p.d+r:]
			for i := range series {
				series[i] = from[i*stride]
			}
		}
	}
	p.differentiate(1, len(nodes)*n)
	if !method.transitions(p.batch[:p.d*p.width()*n], n) {
		return errSingular
	}
	return ctx.Err()
}

// carry takes S over the next step.
func (p *sensitivities) carry() {
	n, slots, width := p.end-p.first, len(p.slots), p.width()
	for r := range p.d {
		row, transition := p.spare[r*slots:][:slots], p.batch[r*width*n+p.step-p.first:]
		clear(row)
		for k, slot := range p.driving {
			row[slot] = transition[(p.d+k)*n]
		}
		for c := range p.d {
			factor := transition[c*n]
			for j, value := range p.s[c*slots:][:slots] {
				row[j] += factor * value
			}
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

// transitions differentiates each stage in turn: Xᵢ = [I 0] + Σ aᵢⱼ·Kⱼ, and
// Kᵢ = h·∂f/∂y·Xᵢ + [0 h·∂f/∂θ]. The transition is the X after the last.
func (e *explicit) transitions(x []float64, n int) bool {
	size, row := len(x), e.width()*n
	if len(e.work) < (1+explicitStages)*size {
		e.work = make([]float64, (1+explicitStages)*cap(x))
	}
	identity, ks := e.work[:size], e.work[size:][:explicitStages*size]
	clear(e.work[:(1+explicitStages)*size])
	for r := range e.d {
		for i := range n {
			identity[r*row+r*n+i] = 1
		}
	}
	copy(x, identity)
	for i := range explicitStages {
		k := ks[i*size:]
		for j, at := range e.inSlots {
			copy(k[at.row*row+at.column*n:][:n], e.inSlot(j)[i*n:])
		}
		for j, at := range e.inStates {
			addProducts(k[at.row*row:][:row], x[at.column*row:], e.inState(j)[i*n:][:n])
		}
		vec.AddRows(x, identity, ks, size, explicitA[i+1][:i+1])
	}
	return true
}

// addProducts adds to each row of dst that of x, times factors entry by entry.
func addProducts(dst, x, factors []float64) {
	for first := 0; first < len(dst); first += len(factors) {
		dst, x := dst[first:][:len(factors)], x[first:][:len(factors)]
		for i, factor := range factors {
			dst[i] += factor * x[i]
		}
	}
}

// transitions solves the same equations as the explicit method's, which here
// couple the stages, for one step at a time.
func (m *radau) transitions(dst []float64, n int) bool {
	d, width, x := m.d, m.width(), m.change
	for lane := range n {
		if !m.factorNewton(lane, n) {
			return false
		}
		for c := range width {
			clear(x)
			for i, a := range &radauA {
				if c < d {
					x[i*d+c] = 1
				}
				for k, at := range m.inSlots {
					if at.column == c {
						slopes := m.inSlot(k)[lane:]
						x[i*d+at.row] = a[0]*slopes[0] + a[1]*slopes[n] + a[2]*slopes[2*n]
					}
				}
			}
			m.newton.Solve(x)
			for r, value := range x[(radauStages-1)*d:] {
				dst[(r*width+c)*n+lane] = value
			}
		}
	}
	return true
}
