package graph

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/pcn"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/sample"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// valuesPerPart is the number of stored values that one diagnostics stage takes,
// about a second's work.
const valuesPerPart = 10_000_000

// A Point is the stages of one point of a sweep.
type Point struct {
	*experiment.Point
	Mesh, DataStage, Mode, SVD *pipeline.Stage // SVD may be nil
	Chains                     []Chain
	Summary, Timing            *pipeline.Stage

	scope
	modelCode []pipeline.Code
	tune      *pipeline.Stage
}

// A Chain is a chain stage with the batches that hold its draws.
type Chain struct {
	Stage   *pipeline.Stage
	Batches []*pipeline.Stage
	burnIn  []*pipeline.Stage
}

func (s scope) point(settings *experiment.Point) *Point {
	p := &Point{Point: settings, scope: s, modelCode: s.modelCode(settings)}
	p.prefix += fmt.Sprint(p.Label.Index, "/")
	p.addSetup()
	for c := range uint64(p.Sampler.Chains) {
		name := ""
		if c > 0 {
			name = fmt.Sprint("chain", c+1, "/")
		}
		// Far apart, so that no chain has the seed of another replicate's.
		seed := p.Seed + c*0x9e3779b97f4a7c15
		if p.Sampler.Kind == experiment.PCN {
			p.Chains = append(p.Chains, p.addSegments(name, seed))
		} else {
			p.Chains = append(p.Chains, p.addBatches(name, seed))
		}
	}
	p.addSummary()
	return p
}

// linearized returns the inputs that a sampler starts from.
func (p *Point) linearized() []pipeline.Input {
	return slices.Concat(as("data", p.DataStage), as("map", p.Mode), as("svd", p.SVD))
}

func (p *Point) addSetup() {
	data := node{name: "data", task: p.Data}
	if p.Synthetic {
		data.code, data.seconds = p.modelCode, 10*p.Forward
	}
	p.DataStage = p.add(data)

	mesh := node{name: "mesh", task: &setup.Mesh{Problem: p.Problem}, code: p.modelCode}
	if p.Problem.Prior != nil && len(p.Problem.Prior.Names) == 0 {
		mesh.inputs = as("data", p.DataStage)
	}
	p.Mesh = p.add(mesh)

	jacobian := p.Forward * float64(max(1, min(p.Size, p.Observations)))
	p.Mode = p.add(node{"map", &setup.Mode{Problem: p.Problem, Search: p.Search}, p.modelCode, as("data", p.DataStage), 20 * jacobian})
	if p.Subspace {
		svd := &setup.SVD{Problem: p.Problem}
		if p.Sampler.SVD == "randomized" {
			svd.Randomized = &setup.Randomized{Threshold: p.Sampler.Threshold, Seed: p.Seed}
		}
		p.SVD = p.add(node{"svd", svd, p.modelCode, p.linearized(), 5 * jacobian})
	}
}

func (p *Point) addBatches(name string, seed uint64) (c Chain) {
	s, inputs := p.Sampler, p.linearized()
	code := merge(p.modelCode, p.codeOf(reflect.TypeOf(s.Method)))
	for first := 0; first < s.Draws; first += s.Batch {
		task := &sample.Batch{
			Problem: p.Problem, Sampler: s.Kind, Options: s.Method.Select(s.Options),
			Seed: seed, First: first, Count: min(s.Batch, s.Draws-first), Samplers: p.catalog.Samplers,
		}
		c.Batches = append(c.Batches, p.add(node{fmt.Sprint(name, "batch/", len(c.Batches)), task, code, inputs, float64(task.Count) * s.Cost}))
	}
	c.Stage = p.add(node{name + "chain", &sample.Chain{Seed: seed}, nil, as("batch", c.Batches...), 5e-7 * float64(s.Draws)})
	return c
}

func (p *Point) addSegments(name string, seed uint64) (c Chain) {
	s := p.Sampler
	tune := &pcn.Tune{Problem: p.Problem, Step: s.Step}
	if s.Step == 0 {
		tune.PilotSteps, tune.Seed = s.PilotSteps, p.Seed
	}
	p.tune = p.add(node{"tune", tune, p.modelCode, p.linearized(), float64(tune.PilotSteps) * s.Cost})
	previous := p.tune
	segment := func(task *pcn.Segment) *pipeline.Stage {
		task.Problem, task.Seed = p.Problem, seed
		inputs := slices.Concat(as("data", p.DataStage), as("previous", previous))
		previous = p.add(node{fmt.Sprint(name, "segment/", len(c.burnIn)+len(c.Batches)), task, p.modelCode, inputs, float64(task.Steps) * s.Cost})
		return previous
	}
	blocks, length := s.Blocks()
	burnIn, perSegment := s.Draws-blocks*length, max(1, s.Batch/length)
	for first := 0; first < burnIn; first += s.Batch {
		c.burnIn = append(c.burnIn, segment(&pcn.Segment{First: first, Steps: min(s.Batch, burnIn-first)}))
	}
	for block := 0; block < blocks; block += perSegment {
		c.Batches = append(c.Batches, segment(&pcn.Segment{
			First: burnIn + block*length, Steps: min(perSegment, blocks-block) * length, BlockLength: length, FirstBlock: block,
		}))
	}
	c.Stage = p.add(node{name: name + "chain", task: &pcn.Chain{}, inputs: slices.Concat(as("burn-in", c.burnIn...), as("batch", c.Batches...))})
	return c
}

func (p *Point) addSummary() {
	draws := as("map", p.Mode)
	var sampling []pipeline.Input
	for _, c := range p.Chains {
		draws = slices.Concat(draws, as("chain", c.Stage), as("batch", c.Batches...))
		sampling = slices.Concat(sampling, as("batch", c.burnIn...), as("batch", c.Batches...))
	}
	n, stored := max(p.Size, 1), p.Sampler.Stored()*p.Sampler.Chains
	parts := make([]*pipeline.Stage, min(record.Strips(n), 1+n*stored/valuesPerPart))
	// A value costs three times as much once its chain outgrows the CPU's caches.
	seconds := float64(n*stored/len(parts)) * (5e-8 + 1e-7*min(1, float64(stored)/1e6))
	for i := range parts {
		parts[i] = p.add(node{fmt.Sprint("diagnostics/", i), &summary.Diagnostics{Part: i, Parts: len(parts)}, nil, draws, seconds})
	}
	inputs := slices.Concat(as("mesh", p.Mesh), as("data", p.DataStage), as("svd", p.SVD), as("diagnostics", parts...), draws)
	p.Summary = p.add(node{"summary", &summary.Summary{}, nil, inputs, 0.02 + 3e-7*float64(stored)})
	inputs = slices.Concat(as("summary", p.Summary), as("map", p.Mode), as("setup", p.SVD, p.tune), sampling)
	p.Timing = p.add(node{name: "timing", task: &summary.Timing{}, inputs: inputs})
}
