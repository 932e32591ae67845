package stages

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/pipeline/slurm"
	"github.com/rtolab/rtolab/stages/internal/code"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/written"
)

// A Study is one or more experiments in one graph.
type Study struct {
	program     *Program
	code        *code.Index
	graph       *pipeline.Graph
	experiments []*graph.Experiment
	salvaged    *salvage        // of the last outcome that was published, if it had failed points
	report      *pipeline.Stage // of them all; nil for a single experiment
}

// Load reads experiment files, with each KEY=VALUE of overrides laid over each.
// An error is a fault in that input, and names its place.
func (p *Program) Load(paths, overrides []string) (*Study, error) {
	var loaded []*experiment.Experiment
	for _, path := range paths {
		e, err := experiment.Load(path, overrides, p.catalogue)
		if err != nil {
			return nil, err
		}
		loaded = append(loaded, e)
	}
	if err := checkOutputs(loaded); err != nil {
		return nil, err
	}
	s := &Study{program: p, code: code.NewIndex(p.source)}
	return s, s.build(loaded)
}

// build makes the graph of the experiments.
func (s *Study) build(loaded []*experiment.Experiment) error {
	builder, provenance := graph.NewBuilder(s.program.catalogue, s.code), s.program.provenance()
	s.graph, s.experiments = builder.Graph, nil
	for _, e := range loaded {
		s.experiments = append(s.experiments, builder.Add(e, provenance))
	}
	if len(loaded) > 1 {
		s.report = builder.AddReport(s.experiments, provenance)
	}
	return builder.Err()
}

// checkOutputs refuses experiments that would write over each other, also on a
// filesystem that ignores case.
func checkOutputs(experiments []*experiment.Experiment) error {
	writer := map[string]string{}
	for _, e := range experiments {
		for _, output := range outputsOf(e) {
			if other, taken := writer[strings.ToLower(output)]; taken {
				return fmt.Errorf("%s and %s both write %s; give one of them another name", other, e.Path, output)
			}
			writer[strings.ToLower(output)] = e.Path
		}
	}
	return nil
}

// outputsOf lists the experiment's folder, and its tables and figures without their extensions.
func outputsOf(e *experiment.Experiment) []string {
	outputs := []string{"results/" + e.Name}
	for _, t := range e.Tables {
		outputs = append(outputs, "results/tables/"+t.Name)
	}
	for _, f := range e.Figures {
		outputs = append(outputs, "figures/"+f.Name)
	}
	return outputs
}

// CheckOutput refuses a folder in which the study would write over the tables or figures
// of another experiment. [Study.Publish] does so too, but only after the run.
func (s *Study) CheckOutput(out string) error {
	var names []string
	for _, e := range s.experiments {
		names = append(names, e.Name)
	}
	owners, err := written.Owners(out, names)
	if err != nil {
		return err
	}
	for _, e := range s.experiments {
		for _, output := range outputsOf(e.Experiment) {
			if other := cmp.Or(owners[strings.ToLower(output)+".png"], owners[strings.ToLower(output)+".csv"]); other != "" {
				return fmt.Errorf("%s would write over %s, which belongs to the experiment %s; give it another name, choose another --out, or delete %s",
					e.Path, filepath.Join(out, output), other, filepath.Join(out, "results", other))
			}
		}
	}
	return nil
}

// Graph returns the stages of all the experiments.
func (s *Study) Graph() *pipeline.Graph { return s.graph }

// Notes returns warnings about the input, such as skipped lines of a data file.
func (s *Study) Notes() (notes []string) {
	for _, e := range s.experiments {
		notes = append(notes, e.Notes...)
	}
	return notes
}

// Slurm returns the settings of the [slurm] table. The experiments that have one
// must agree.
func (s *Study) Slurm() (slurm.Options, error) {
	chosen := s.experiments[0]
	for _, e := range s.experiments {
		switch {
		case !e.HasSlurm:
		case !chosen.HasSlurm:
			chosen = e
		case !reflect.DeepEqual(slurmOptions(e.Slurm), slurmOptions(chosen.Slurm)):
			return slurm.Options{}, e.Slurm.Place.Errorf("", "it differs from that of %s; make them equal, or run the files one by one", chosen.Path)
		}
	}
	return slurmOptions(chosen.Slurm), nil
}

func slurmOptions(t experiment.Slurm) slurm.Options {
	return slurm.Options{
		Partition: t.Partition, Account: t.Account, Time: t.Time.String(), Memory: t.Memory.String(),
		CPUs: t.CPUs, Extra: slices.Clone(t.Options), MaxJobs: t.MaxJobs, Retries: t.Retries,
		JobDuration: max(time.Duration(t.JobSeconds*float64(time.Second)), 1),
		Patience:    max(time.Duration(t.Patience*float64(time.Second)), 1),
	}
}
