package graph

import (
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A Run is the stages of one sampler at one point.
type Run struct {
	Chain *pipeline.Stage
	// Batches holds, for each chain, the batches or segments that store its draws.
	// Those past a target for the ESS are omitted.
	Batches [][]*pipeline.Stage

	dropped [][]*pipeline.Stage // likewise: the segments of burn-in and warm-up
	length  int                 // the most draws that a chain stores
}

// A sampling is a Run while it is being added.
type sampling struct {
	*Run
	point  *Point
	method experiment.Method
	inputs []pipeline.Input // what the sampler starts from
	code   []pipeline.Code
	seeds  []uint64 // one for each chain
}

// seedStride keeps the seeds of chains and pilots far from those of other
// replicates. It is 2⁶⁴ over the golden ratio.
const seedStride = 0x9e3779b97f4a7c15

func (p *Point) addMethod(s scope, m experiment.Method) {
	r := &sampling{point: p, method: m, inputs: p.searched()}
	r.code = merge(p.modelCode, p.codeOf(reflect.TypeOf(m.Settings), "rto/diagnostics"))
	if m.Plan.SVD.Needed {
		r.inputs = p.linearized()
	}
	pilot := r.addPilots(s)
	for _, choice := range m.Choices {
		p.addMethod(s.under(choice.Name+"/").onlyIf(pilot, choice.Name), choice.Method)
	}
	if len(m.Choices) == 0 {
		r.inputs = slices.Concat(r.inputs, as("pilot", pilot))
		r.addChains(s)
		p.Runs = append(p.Runs, r.Run)
	}
}

func (r *sampling) job(seed uint64) draw.Job {
	job := r.method.Job
	job.Seed = seed
	return job
}

func (r *sampling) chainJob(c int) draw.Job {
	job := r.job(r.seeds[c])
	job.Fitted = c == 0
	return job
}

// addPilots returns the last pilot stage, or nil if there is none.
func (r *sampling) addPilots(s scope) (pilot *pipeline.Stage) {
	p := r.point
	code := merge(p.modelCode, p.codeOf(reflect.TypeOf(r.method.Settings), ""))
	for i, round := range r.method.Plan.Pilots {
		job, inputs := r.job(p.Seed), slices.Concat(r.inputs, as("pilot", pilot))
		if round.Draws > 0 {
			job.Seed -= uint64(i+1) * seedStride
		}
		// At least two batches, since nothing else of the point can run meanwhile.
		size := max(1, min(r.method.Batch, (round.Draws+1)/2))
		var batches []*pipeline.Stage
		for first := 0; first < round.Draws; first += size {
			task := &draw.Batch{Job: job, First: first, Count: min(size, round.Draws-first), Trial: true}
			name := fmt.Sprint("trial", i+1, "/", len(batches))
			batches = append(batches, s.add(node{name, task, r.code, inputs, float64(task.Count) * r.method.Plan.Seconds}))
		}
		pilot = s.add(node{fmt.Sprint("pilot/", i), &draw.Pilot{Job: job, Round: i}, code, slices.Concat(inputs, as("batch", batches...)), round.Seconds})
		p.pilots, p.trials = append(p.pilots, pilot), append(p.trials, batches...)
	}
	return pilot
}

func (r *sampling) addChains(s scope) {
	sampler, schedule := r.point.Sampler, r.method.Plan.Schedule
	r.Run = &Run{Batches: make([][]*pipeline.Stage, sampler.Chains), dropped: make([][]*pipeline.Stage, sampler.Chains), length: r.method.Stored}
	for c := range sampler.Chains {
		r.seeds = append(r.seeds, r.point.Seed+uint64(c)*seedStride)
		for first, end := range pieces(0, schedule.Warmup+schedule.BurnIn, r.method.Batch) {
			r.dropped[c] = append(r.dropped[c], r.addSegment(s, c, &draw.Segment{First: first, Steps: end - first}))
		}
	}
	done, going := 0, s
	for _, stop := range stops(r.length, sampler.TargetESS > 0) {
		for c := range sampler.Chains {
			r.extend(going, c, done, stop)
		}
		done = stop
		// An ESS seldom exceeds the number of steps, so before that there is nothing to ask.
		if steps := stop * schedule.BlockLength * sampler.Chains; stop < r.length && float64(steps) >= sampler.TargetESS {
			check := going.under(fmt.Sprint("at", stop, "/"))
			draws := slices.Concat(as("chain", r.addChain(check)), as("batch", slices.Concat(r.Batches...)...))
			inputs := as("diagnostics", r.point.addDiagnostics(check, draws, stop)...)
			going = s.onlyIf(check.add(node{name: "target", task: &summary.Shortfall{Target: sampler.TargetESS}, inputs: inputs}), string(summary.More))
		}
	}
	r.Chain = r.addChain(s)
}

// stops returns the lengths at which chains may end: if there is a target for the
// ESS, round numbers about half as large again as each other. They depend neither on
// the target nor on the batches, so raising the target reuses all finished work.
func stops(length int, targeted bool) (lengths []int) {
	for decade := 10; targeted && decade < length; decade *= 10 {
		for _, round := range []int{10, 15, 20, 30, 50, 70} {
			if round*decade < length {
				lengths = append(lengths, round*decade)
			}
		}
	}
	return append(lengths, length)
}

// pieces cuts [from, to) at the multiples of size.
func pieces(from, to, size int) iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for from < to {
			end := min(to, (from/size+1)*size)
			if !yield(from, end) {
				return
			}
			from = end
		}
	}
}

// extend adds the stages that store the draws from, …, to−1 of chain c.
func (r *sampling) extend(s scope, c, from, to int) {
	schedule := r.method.Plan.Schedule
	for first, end := range pieces(from, to, max(1, r.method.Batch/schedule.BlockLength)) {
		var stage *pipeline.Stage
		if _, markov := r.method.Settings.(draw.Markov); markov {
			stage = r.addSegment(s, c, &draw.Segment{
				First: schedule.Warmup + schedule.BurnIn + first*schedule.BlockLength, Steps: (end - first) * schedule.BlockLength,
				BlockLength: schedule.BlockLength, FirstBlock: first,
			})
		} else {
			task := &draw.Batch{Job: r.chainJob(c), First: first, Count: end - first}
			if schedule.BlockLength > 1 {
				task.Thin = schedule.BlockLength
			}
			stage = s.add(node{chainName(c, "batch", len(r.Batches[c])), task, r.code, r.inputs, float64(task.Count*schedule.BlockLength) * r.method.Plan.Seconds})
		}
		r.Batches[c] = append(r.Batches[c], stage)
	}
}

// addSegment adds the next segment of chain c.
func (r *sampling) addSegment(s scope, c int, task *draw.Segment) *pipeline.Stage {
	task.Job = r.chainJob(c)
	var previous *pipeline.Stage
	for _, earlier := range [][]*pipeline.Stage{r.dropped[c], r.Batches[c]} {
		if len(earlier) > 0 {
			previous = earlier[len(earlier)-1]
		}
	}
	name := chainName(c, "segment", len(r.dropped[c])+len(r.Batches[c]))
	return s.add(node{name, task, r.code, slices.Concat(r.inputs, as("previous", previous)), float64(task.Steps) * r.method.Plan.Seconds})
}

func chainName(c int, kind string, index int) string {
	if c == 0 {
		return fmt.Sprint(kind, "/", index)
	}
	return fmt.Sprint("chain", c+1, "/", kind, "/", index)
}

// addChain adds the stage that joins the batches so far.
func (r *sampling) addChain(s scope) *pipeline.Stage {
	task := &summary.Chain{Seeds: r.seeds, Warmup: r.method.Plan.Schedule.Warmup}
	inputs := slices.Concat(as("dropped", slices.Concat(r.dropped...)...), as("batch", slices.Concat(r.Batches...)...))
	return s.add(node{"chain", task, nil, inputs, 5e-7 * float64(r.length*len(r.seeds))})
}
