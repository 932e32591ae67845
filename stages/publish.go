package stages

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/written"
)

// Publish writes the results, tables, figures and reports under the folder out, and
// pins what they rest on against the store's garbage collection. Points that failed,
// or that an interruption left unfinished, are marked as such beside the others.
//
// It removes the files that an experiment wrote before and no longer makes, unless
// someone has changed them since. It leaves a file alone if its content is right.
//
// An error that matches pipeline.ErrDamaged is mended by running the graph again.
func (s *Study) Publish(outcome *pipeline.Outcome, store *pipeline.Store, out string) error {
	if err := s.CheckOutput(out); err != nil {
		return err
	}
	if err := s.settle(outcome, store); err != nil {
		return err
	}
	s, outcome = s.settled(outcome)
	// Comparing the files is most of a run that has nothing to do.
	errs := make([]error, len(s.experiments)+1)
	var group sync.WaitGroup
	for i, e := range s.experiments {
		group.Go(func() { errs[i] = s.publish(e, outcome, store, out) })
	}
	if s.report != nil {
		files, err := stored.Files.Read(outcome.Entry(s.report))
		for _, file := range files {
			err = cmp.Or(err, atomicfile.Update(filepath.Join(out, filepath.FromSlash(file.Path)), file.Content))
		}
		errs[len(s.experiments)] = err
	}
	group.Wait()
	return errors.Join(errs...)
}

func (s *Study) publish(e *graph.Experiment, outcome *pipeline.Outcome, store *pipeline.Store, out string) error {
	var files []stored.File
	for _, stage := range e.Files {
		made, err := stored.Files.Read(outcome.Entry(stage))
		if err != nil {
			return err
		}
		files = append(files, made...)
	}
	var summaries []string
	for _, p := range e.Stages {
		content := ""
		if entry := outcome.Entry(p.Summary); entry != nil {
			content = entry.Content()
		}
		summaries = append(summaries, content)
	}
	if err := written.Publish(out, e.Name, files, summaries); err != nil {
		return err
	}
	return s.writeManifest(e, outcome, store, filepath.Join(out, filepath.FromSlash(e.Folder)))
}

func (s *Study) writeManifest(e *graph.Experiment, outcome *pipeline.Outcome, store *pipeline.Store, folder string) error {
	m := &report.Manifest{
		Format: report.Format, Name: e.Name, Build: s.program.build,
		Cache: relative(folder, store.Dir()), CacheAbsolute: store.Dir(), Entries: outcome.Keys(e.Files...),
	}
	key := func(stage *pipeline.Stage) pipeline.Key {
		entry := outcome.Entry(stage)
		if !slices.Contains(m.CPUs, entry.CPU()) {
			m.CPUs = append(m.CPUs, entry.CPU())
		}
		return entry.Key()
	}
	for i, p := range e.Stages {
		point := report.StoredPoint{Point: i, Settings: map[string]string{}, Failure: e.Labels[i].Failure}
		if point.Failure == "" {
			point.Mesh, point.Data, point.Mode, point.Summary = key(p.Mesh), key(p.DataStage), key(p.Mode), key(p.Summary)
		}
		for _, setting := range p.Resolved {
			point.Settings[setting.Key] = setting.Value
		}
		for _, run := range p.Runs {
			if outcome.Entry(run.Chain) == nil {
				continue // another sampler was chosen
			}
			for _, batches := range run.Batches {
				chain := report.StoredChain{Chain: key(run.Chain)}
				for _, batch := range batches {
					if outcome.Entry(batch) != nil { // else it lies past the target for the ESS
						chain.Batches = append(chain.Batches, key(batch))
					}
				}
				point.Chains = append(point.Chains, chain)
			}
		}
		m.Points = append(m.Points, point)
	}
	text, err := m.Encode()
	if err != nil {
		return err
	}
	path := filepath.Join(folder, report.ManifestName)
	if err := atomicfile.Update(path, text); err != nil {
		return err
	}
	if s.report != nil && outcome.Entry(s.report) != nil {
		m.Entries = append(m.Entries, outcome.Entry(s.report).Key())
	}
	return store.Pin(path, m.Entries)
}

// relative returns the path from one folder to another, or "" if there is none.
func relative(from, to string) string {
	from, err1 := filepath.Abs(from)
	from, err2 := filepath.EvalSymlinks(from)
	to, err3 := filepath.EvalSymlinks(to)
	path, err4 := filepath.Rel(from, to)
	if errors.Join(err1, err2, err3, err4) != nil {
		return ""
	}
	return filepath.ToSlash(path)
}
