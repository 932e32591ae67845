// Package graph expands experiments into stages:
//
//	mesh, data → MAP → SVD → batches → chain → diagnostics → summary → tables, figures, report
package graph

import (
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/code"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/pcn"
	"github.com/rtolab/rtolab/stages/internal/sample"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A Builder adds experiments to one graph, in which equal stages stand once.
type Builder struct {
	Graph   *pipeline.Graph
	catalog experiment.Catalog
	remote  []pipeline.Task
	code    *code.Index
	err     error
}

// NewBuilder returns a Builder with an empty graph.
func NewBuilder(catalog experiment.Catalog, index *code.Index) *Builder {
	return &Builder{Graph: pipeline.NewGraph(), catalog: catalog, remote: remoteTasks(catalog), code: index}
}

// Err returns the first failure to identify a stage's code.
func (b *Builder) Err() error { return b.err }

// remoteTasks returns an empty task of each kind that may run on another host.
func remoteTasks(catalog experiment.Catalog) []pipeline.Task {
	problem := model.Problem{Model: model.Ref{Kinds: catalog.Models}}
	return []pipeline.Task{
		&setup.Mode{Problem: problem}, &setup.SVD{Problem: problem},
		&sample.Batch{Problem: problem, Samplers: catalog.Samplers}, &sample.Chain{},
		&pcn.Tune{Problem: problem}, &pcn.Segment{Problem: problem},
		&summary.Diagnostics{}, &summary.Summary{},
	}
}

// NewTask returns an empty task of a kind that may run on another host.
func NewTask(catalog experiment.Catalog, kind string) (pipeline.Task, bool) {
	return findTask(remoteTasks(catalog), kind)
}

func findTask(tasks []pipeline.Task, kind string) (pipeline.Task, bool) {
	for _, task := range tasks {
		if task.Kind() == kind {
			return task, true
		}
	}
	return nil, false
}

// A scope adds stages under one name.
type scope struct {
	*Builder
	group, prefix string
}

// A node is a stage before its name and code are complete.
type node struct {
	name    string
	task    pipeline.Task
	code    []pipeline.Code // beside the task's own
	inputs  []pipeline.Input
	seconds float64
}

func (s scope) add(n node) *pipeline.Stage {
	_, remote := findTask(s.remote, n.task.Kind())
	return s.Graph.Add(pipeline.Stage{
		Name: s.prefix + n.name, Task: n.task, Code: merge(s.codeOf(reflect.TypeOf(n.task)), n.code), Inputs: n.inputs,
		Cost: time.Duration((0.005 + min(n.seconds, 1e6)) * float64(time.Second)), Remote: remote, Group: s.group,
	})
}

func (b *Builder) codeOf(t reflect.Type) []pipeline.Code {
	closure, err := b.code.Of(t)
	if b.err == nil {
		b.err = err
	}
	return closure
}

// modelCode identifies the code of a point's model.
func (b *Builder) modelCode(p *experiment.Point) []pipeline.Code {
	kind, err := p.Problem.Model.Lookup()
	b.err = errors.Join(b.err, err)
	if kind.Digest != "" {
		return []pipeline.Code{{Name: "model " + kind.Name, Digest: kind.Digest}}
	}
	return b.codeOf(reflect.TypeOf(p.Model))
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
