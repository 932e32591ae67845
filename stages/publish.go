package stages

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Publish writes the files of every finished stage under the folder out, and
// pins what they rest on against the store's garbage collection. It leaves a
// file alone if its content is right, or if its stage did not finish.
//
// An error that matches pipeline.ErrDamaged is mended by running the graph again.
func (s *Study) Publish(outcome *pipeline.Outcome, store *pipeline.Store, out string) error {
	// Comparing the files is most of a run that has nothing to do.
	errs := make([]error, len(s.experiments))
	var group sync.WaitGroup
	for i, e := range s.experiments {
		group.Go(func() {
			if errs[i] = writeFiles(outcome, out, e.Files...); errs[i] == nil && outcome.Entry(e.Results) != nil {
				errs[i] = s.writeManifest(e, outcome, store, filepath.Join(out, filepath.FromSlash(e.Folder)))
			}
		})
	}
	err := writeFiles(outcome, out, s.report)
	group.Wait()
	return errors.Join(append(errs, err)...)
}

func writeFiles(outcome *pipeline.Outcome, out string, stages ...*pipeline.Stage) error {
	for _, stage := range stages {
		if stage == nil {
			continue
		}
		files, err := stored.Files.Read(outcome.Entry(stage))
		if err != nil {
			return err
		}
		for _, file := range files {
			if !filepath.IsLocal(file.Path) {
				return fmt.Errorf("%q cannot name a file on this system; choose another name", file.Path)
			}
			if err := atomicfile.Update(filepath.Join(out, filepath.FromSlash(file.Path)), file.Content); err != nil {
				return err
			}
		}
	}
	return nil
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
	for _, p := range e.Stages {
		point := report.StoredPoint{
			Point: p.Label.Index, Settings: map[string]string{},
			Mesh: key(p.Mesh), Data: key(p.DataStage), Mode: key(p.Mode), Summary: key(p.Summary),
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
