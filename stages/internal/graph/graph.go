// Package graph expands experiments into stages:
//
//	mesh, data → MAP → SVD → pilots → batches → chain → diagnostics → summary → tables, figures, report
package graph

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/code"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A Builder adds experiments to one graph, in which equal stages stand once.
type Builder struct {
	Graph     *pipeline.Graph
	catalogue experiment.Catalogue
	remote    []pipeline.Task
	code      *code.Index
	err       error
	last      struct {
		task         reflect.Type
		rest, joined []pipeline.Code
	}
}

// NewBuilder returns a Builder with an empty graph.
func NewBuilder(catalogue experiment.Catalogue, index *code.Index) *Builder {
	return &Builder{Graph: pipeline.NewGraph(), catalogue: catalogue, remote: remoteTasks(catalogue), code: index}
}

// Err returns the first failure to identify a stage's code.
func (b *Builder) Err() error { return b.err }

// remoteTasks returns an empty task of each kind that may run on another host.
func remoteTasks(catalogue experiment.Catalogue) []pipeline.Task {
	spec := problem.Spec{ModelRef: problem.ModelRef{Models: catalogue.Models}}
	job := draw.Job{Spec: spec, Samplers: catalogue.Samplers}
	return []pipeline.Task{
		&setup.Mode{Spec: spec}, &setup.SVD{Spec: spec},
		&draw.Pilot{Job: job}, &draw.Batch{Job: job}, &draw.Segment{Job: job},
		&summary.Chain{}, &summary.Diagnostics{}, &summary.Summary{},
	}
}

// NewTask returns an empty task of a kind that may run on another host.
func NewTask(catalogue experiment.Catalogue, kind string) (pipeline.Task, bool) {
	return findTask(remoteTasks(catalogue), kind)
}

func findTask(tasks []pipeline.Task, kind string) (pipeline.Task, bool) {
	for _, task := range tasks {
		if task.Kind() == kind {
			return task, true
		}
	}
	return nil, false
}

// A scope adds stages under one name and one condition.
type scope struct {
	*Builder
	group, prefix string
	condition     pipeline.Condition
	footprint     footprint // zero outside a point
}

// under returns the scope for names that go on with name.
func (s scope) under(name string) scope {
	s.prefix += name
	return s
}

// onlyIf returns the scope of stages that run only if a stage writes a table.
func (s scope) onlyIf(stage *pipeline.Stage, table string) scope {
	s.condition = pipeline.Condition{Stage: stage, Table: table}
	return s
}

// A node is a stage before its name and code are complete.
type node struct {
	name    string
	task    pipeline.Task
	code    []pipeline.Code // beside the task's own
	inputs  []pipeline.Input
	seconds float64
}

// overhead is the rough seconds that any stage takes, to open and store its tables.
const overhead = 0.002

func (s scope) add(n node) *pipeline.Stage {
	_, remote := findTask(s.remote, n.task.Kind())
	_, timed := n.task.(*summary.Timing)
	return s.Graph.Add(pipeline.Stage{
		Name: s.prefix + n.name, Task: n.task, Code: s.stageCode(n), Inputs: n.inputs,
		Cost: time.Duration((overhead + min(n.seconds, 1e6)) * float64(time.Second)), Remote: remote, Group: s.group,
		If: s.condition, Timed: timed, Memory: s.footprint.of(n.task),
	})
}

// stageCode joins the code of a node's task with the rest. Thousands of batches in a
// row have the same, so the last answer is kept.
func (b *Builder) stageCode(n node) []pipeline.Code {
	last, task := &b.last, reflect.TypeOf(n.task)
	if task != last.task || !slices.Equal(n.code, last.rest) {
		last.task, last.rest, last.joined = task, n.code, merge(b.codeOf(task, ""), n.code)
	}
	return last.joined
}

func (b *Builder) codeOf(t reflect.Type, without string) []pipeline.Code {
	closure, err := b.code.Of(t, without)
	b.err = cmp.Or(b.err, err)
	return closure
}

// modelCode identifies the code of a point's model.
func (b *Builder) modelCode(p *experiment.Point) []pipeline.Code {
	if code, ok := b.catalogue.Added[p.Problem.ModelKind]; ok {
		return code
	}
	return b.codeOf(reflect.TypeOf(p.Model), "")
}

func merge(a, b []pipeline.Code) []pipeline.Code {
	merged := slices.Clip(a)
	for _, c := range b {
		if !slices.Contains(a, c) {
			merged = append(merged, c)
		}
	}
	return merged
}

// as gives stages a role. It leaves out nil ones.
func as(role string, stages ...*pipeline.Stage) (inputs []pipeline.Input) {
	for _, stage := range stages {
		if stage != nil {
			inputs = append(inputs, pipeline.Input{Role: role, Stage: stage})
		}
	}
	return inputs
}
