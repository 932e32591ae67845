// Package stages turns experiment files into a graph of stages for package
// pipeline, and the outcome of a run into CSV files, tables, figures and a
// report. [Model] adds a forward model of your own.
//
// Most programs need only [Model] and the function Main of the module's root
// package, which is the whole command line. To drive experiments from Go, get a
// [Program] from that package's NewProgram, [Program.Load] a [Study], run its
// graph with pipeline.Run, and [Study.Publish] the outcome.
package stages

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"runtime"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/code"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/model"
)

// A Program is one build of rtolab, with the models that it was given.
type Program struct {
	source    fs.FS
	build     report.Build
	catalogue experiment.Catalogue
}

// NewProgram returns the program that was built from source, the tree of this
// module. Cache keys hash the parts of it that each stage runs.
func NewProgram(source fs.FS, version string, models ...ModelKind) (*Program, error) {
	digest, err := code.Tree(source)
	if err := cmp.Or(err, cpu.Check()); err != nil {
		return nil, err
	}
	p := &Program{source: source, catalogue: builtinCatalogue()}
	p.catalogue.Added = map[string][]pipeline.Code{}
	index := code.NewIndex(source)
	for _, m := range models {
		kind, err := m.Definition()
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(p.catalogue.Models, func(k model.Kind) bool { return k.Name == kind.Name }) {
			return nil, fmt.Errorf("there are two models of kind %q; rename yours", kind.Name)
		}
		p.catalogue.Models = append(p.catalogue.Models, kind)
		if p.catalogue.Added[kind.Name], err = index.Foreign(kind.Name, kind.Source); err != nil {
			return nil, fmt.Errorf("the source of model %q: %w", kind.Name, err)
		}
		digest = fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, digest, p.catalogue.Added[kind.Name])))
	}
	p.build = report.Build{Version: version, Source: digest[:16], Go: runtime.Version()}
	return p, nil
}

// Options returns those options of a run that describe the program and this
// machine.
func (p *Program) Options() pipeline.Options {
	return pipeline.Options{Build: p.build.Source, CPU: cpu.Kind()}
}

// NewTask returns an empty task of the given kind, for a worker on another host.
func (p *Program) NewTask(kind string) (pipeline.Task, bool) { return graph.NewTask(p.catalogue, kind) }

// String returns the version, the digest of the source and the kind of CPU.
func (p *Program) String() string {
	return fmt.Sprintf("%s (source %s, %s, %s)", p.build.Version, p.build.Source, p.build.Go, cpu.Kind())
}

func (p *Program) provenance() []page.Fact {
	return []page.Fact{
		{Name: "rtolab", Value: p.build.Version},
		{Name: "Source digest", Value: p.build.Source},
		{Name: "Compiler", Value: p.build.Go},
		{Name: "CPU kind of this run", Value: cpu.Kind()},
		{Name: "Results format", Value: fmt.Sprint(report.Format)},
		{Name: "Cache entries", Value: "listed in manifest.json, beside each experiment's CSV files"},
	}
}
