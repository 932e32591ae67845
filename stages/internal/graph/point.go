package graph

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/memory"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// valuesPerPart is the number of stored values that one diagnostics stage takes,
// about a second's work.
const valuesPerPart = 10_000_000

// A Point is the stages of one point of a sweep.
type Point struct {
	*experiment.Point
	Mesh, DataStage, Mode, SVD *pipeline.Stage // SVD may be nil
	// Runs has one element, or one for each choice of the sampler. All but one of
	// those are omitted.
	Runs            []*Run
	Summary, Timing *pipeline.Stage

	scope
	modelCode []pipeline.Code
	fields    []*pipeline.Stage
	pilots    []*pipeline.Stage
	trials    []*pipeline.Stage // the pilots' batches
}

// AddSearch adds a point's stages up to the MAP search, which it returns.
func (b *Builder) AddSearch(e *experiment.Experiment, p *experiment.Point) *pipeline.Stage {
	return b.scopeOf(e).search(p).Mode
}

func (b *Builder) scopeOf(e *experiment.Experiment) scope {
	return scope{Builder: b, group: e.Name, prefix: e.Name + "/"}
}

func (s scope) point(settings *experiment.Point) *Point {
	p := s.search(settings)
	p.addSetup()
	p.addMethod(p.scope, p.Sampler.Method)
	p.addSummary()
	return p
}

// posed returns the inputs that the problem is made from.
func (p *Point) posed() []pipeline.Input {
	return slices.Concat(as("data", p.DataStage), as("field", p.fields...))
}

// searched returns the inputs that a sampler starts from, and linearized adds the SVD.
func (p *Point) searched() []pipeline.Input { return slices.Concat(p.posed(), as("map", p.Mode)) }

func (p *Point) linearized() []pipeline.Input { return slices.Concat(p.searched(), as("svd", p.SVD)) }

func (s scope) search(settings *experiment.Point) *Point {
	p := &Point{Point: settings, scope: s.under(fmt.Sprint(settings.Label.Index, "/")), modelCode: s.modelCode(settings)}
	p.footprint = newFootprint(settings, memory.Limit())
	data := node{name: "data", task: p.Data}
	if p.Synthetic {
		data.code, data.seconds = p.modelCode, 10*p.Cost.Seconds
	}
	p.DataStage = p.add(data)
	for i, field := range p.Problem.Set.Fields() {
		const secondsForEach = 5e-5 // place
		p.fields = append(p.fields, p.add(node{name: fmt.Sprint("field/", i), task: setup.NewField(field), seconds: secondsForEach * float64(field.Count)}))
	}
	// A failure does not travel, so a search that is too large for this host can run on another.
	search := &setup.Mode{Spec: p.Problem, Search: p.Search, Failure: cmp.Or(p.SearchFailure, p.footprint.check(settings, memory.Limit()))}
	search.Parallel = p.footprint.starts > 1
	p.Mode = p.add(node{"map", search, p.modelCode, p.posed(), 20 * p.JacobianSeconds()})
	return p
}

func (p *Point) addSetup() {
	mesh := node{name: "mesh", task: &setup.Mesh{Spec: p.Problem}, code: p.modelCode, inputs: as("field", p.fields...)}
	if p.Problem.LayoutReadsData() {
		mesh.inputs = p.posed()
	}
	p.Mesh = p.add(mesh)
	if wanted := p.Sampler.Plan.SVD; wanted.Needed {
		svd := &setup.SVD{Spec: p.Problem}
		if p.UnknownScales {
			svd.Plan = &hierarchy.PlanOptions{Threshold: wanted.Threshold, MaxRank: wanted.MaxRank, MatrixFree: wanted.Randomized, Seed: p.Seed}
		} else if wanted.Randomized {
			svd.Randomized = &setup.Randomized{Threshold: wanted.Threshold, Seed: p.Seed}
		}
		p.SVD = p.add(node{"svd", svd, p.modelCode, p.linearized(), 5 * p.JacobianSeconds()})
	}
}

// addDiagnostics adds the stages that describe the marginals, given inputs that
// hold at most length stored draws of each chain.
func (p *Point) addDiagnostics(s scope, draws []pipeline.Input, length int) []*pipeline.Stage {
	n, count := max(p.Size, 1), length*p.Sampler.Chains
	parts := make([]*pipeline.Stage, min(stored.Strips(n), 1+n*count/valuesPerPart))
	// A value costs three times as much once its chain outgrows the CPU's caches.
	seconds := float64(n*count/len(parts)) * (5e-8 + 1e-7*min(1, float64(count)/1e6))
	for i := range parts {
		task := &summary.Diagnostics{Part: i, Parts: len(parts)}
		parts[i] = s.add(node{fmt.Sprint("diagnostics/", i), task, nil, slices.Concat(as("map", p.Mode), draws), seconds})
	}
	return parts
}

func (p *Point) addSummary() {
	var draws, sampling []pipeline.Input
	length := 0
	for _, r := range p.Runs {
		draws = slices.Concat(draws, as("chain", r.Chain), as("batch", slices.Concat(r.Batches...)...))
		sampling = slices.Concat(sampling, as("batch", slices.Concat(r.dropped...)...), as("batch", slices.Concat(r.Batches...)...))
		length = max(length, r.length)
	}
	inputs := slices.Concat(
		as("mesh", p.Mesh), p.linearized(), as("pilot", p.pilots...), as("diagnostics", p.addDiagnostics(p.scope, draws, length)...), draws,
	)
	p.Summary = p.add(node{"summary", &summary.Summary{TargetESS: p.Sampler.TargetESS}, nil, inputs, 3e-7 * float64(length*p.Sampler.Chains)})
	inputs = slices.Concat(as("summary", p.Summary), as("map", p.Mode), as("setup", p.SVD), as("setup", p.pilots...), as("setup", p.trials...), sampling)
	p.Timing = p.add(node{name: "timing", task: &summary.Timing{}, inputs: inputs})
}
