// Package experiment reads an experiment file into typed, checked settings.
// Whatever can be refused without running a model is refused here.
package experiment

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// The limits of one experiment.
const (
	maxPoints      = 20_000
	maxStages      = 500_000
	maxMarginals   = 20_000_000 // rows of posterior.csv
	maxStoredBytes = 1e13
)

// A Catalogue lists the models and the samplers that a program has.
type Catalogue struct {
	Models   []model.Kind
	Samplers []draw.Kind
	// Added holds the code of each model that is not built in, by its kind.
	Added map[string][]pipeline.Code
}

// An Experiment is one file, with its sweep expanded.
type Experiment struct {
	Path                     string
	Name, Title, Description string
	Points                   []*Point
	Tables                   []Table
	Figures                  []Figure
	Shown                    []string // report.parameters
	Expectations             []report.Expectation
	Slurm                    Slurm
	HasSlurm                 bool
	Notes                    []string // warnings about the input
}

// Slurm is the [slurm] table.
type Slurm struct {
	Partition  string         `toml:"partition"`
	Account    string         `toml:"account"`
	Time       settings.Value `toml:"time"`   // a number or a text, in sbatch's syntax
	Memory     settings.Value `toml:"memory"` // likewise
	CPUs       int            `toml:"cpus" min:"1" max:"4096"`
	Options    []string       `toml:"options"`
	MaxJobs    int            `toml:"max_jobs" min:"1" max:"1000000"`
	Retries    int            `toml:"retries" min:"0" max:"100"`
	JobSeconds float64        `toml:"job_seconds" min:"0" max:"1e7"`
	Patience   float64        `toml:"patience_seconds" positive:"true" max:"1e7"`
	Place      settings.Place
}

// header holds the keys that cannot be swept.
type header struct {
	Name        string        `toml:"name"`
	Title       string        `toml:"title"`
	Description string        `toml:"description"`
	Replicates  int           `toml:"replicates" min:"1" max:"10000"`
	Tables      []tableEntry  `toml:"table"`
	Figures     []figureEntry `toml:"figure"`
	Expect      []expectEntry `toml:"expect"`
	Report      reportTable   `toml:"report"`
	Slurm       Slurm         `toml:"slurm"`
}

// A loader holds what the points of one file share.
type loader struct {
	*Experiment
	Catalogue
	root       *settings.Table
	overridden bool
	files      files
	checked    map[modelUse]model.Settings
}

// Load reads the file at path, with each KEY=VALUE of overrides laid over it.
func Load(path string, overrides []string, catalogue Catalogue) (*Experiment, error) {
	root, err := settings.Load(path)
	if err != nil {
		return nil, err
	}
	for _, assignment := range overrides {
		if root, err = root.Set(assignment); err != nil {
			return nil, err
		}
	}
	h := header{
		Name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), Replicates: 1,
		Slurm: Slurm{CPUs: 1, MaxJobs: 200, Retries: 3, JobSeconds: 120, Patience: 3600},
	}
	rest, err := root.DecodeKnown(&h)
	if err != nil {
		return nil, err
	}
	if problem := badName(h.Name, "tables", "report.html"); problem != "" {
		return nil, root.Errorf("name", "%q %s", h.Name, problem)
	}
	l := &loader{
		Experiment: &Experiment{Path: path, Name: h.Name, Title: cmp.Or(h.Title, h.Name), Description: h.Description, Slurm: h.Slurm, HasSlurm: root.Has("slurm")},
		Catalogue:  catalogue, root: root, overridden: len(overrides) > 0,
		files:   newFiles(),
		checked: map[modelUse]model.Settings{},
	}
	if err := l.expand(rest, h.Replicates); err != nil {
		return nil, l.withHint(err)
	}
	return l.Experiment, l.outputs(h)
}

// expand decodes every point of the sweep.
func (l *loader) expand(rest *settings.Table, replicates int) error {
	keys, points, err := settings.Expand(rest, maxPoints)
	if err != nil {
		return err
	}
	if replicates > 1 {
		if slices.Contains(keys, "seed") {
			return l.root.Errorf("replicates", "the sweep already lists seeds; remove one of the two")
		}
		if total := len(points) * replicates; total > maxPoints {
			return l.root.Errorf("replicates", "this makes %d points; the limit is %d", total, maxPoints)
		}
		keys = append(keys, "seed")
	}
	var used usage
	for _, raw := range points {
		for replicate := range uint64(replicates) {
			p, err := l.point(raw.Table, replicate)
			if err != nil {
				return err
			}
			p.Label = summary.Label{Index: len(l.Points)}
			for _, key := range keys {
				p.Label.Swept = append(p.Label.Swept, l.swept(p, raw.Table, key))
			}
			if err := used.add(p, raw.Table); err != nil {
				return err
			}
			l.Points = append(l.Points, p)
		}
	}
	return nil
}

// usage is what the points so far ask for.
type usage struct {
	stages, marginals int
	bytes             float64
}

func (u *usage) add(p *Point, t *settings.Table) error {
	n, s := max(p.Size, 1), p.Sampler
	u.stages += 8 + s.Chains*(2+s.Draws/s.Batch)
	u.marginals += n
	u.bytes += 8 * float64(n) * float64(s.Chains) * float64(s.Stored)
	switch {
	case u.stages > maxStages:
		return t.Errorf("sampler.batch", "the experiment has over %d stages, the limit; raise sampler.batch, or take fewer draws or points", maxStages)
	case u.marginals > maxMarginals:
		return t.Errorf("model", "the points have over %d parameters in all, the limit; split the sweep over several files", maxMarginals)
	case u.bytes > maxStoredBytes:
		return t.Errorf("sampler.draws", "the draws would take over %v TB, the limit; take fewer", maxStoredBytes/1e12)
	}
	return nil
}

// badName says why a name cannot be that of a file or folder, if it cannot.
func badName(name string, reserved ...string) string {
	switch {
	case strings.Trim(name, ". ") == "" || len(name) > 150:
		return "cannot name a file; give a name of 1 to 150 bytes"
	case strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl):
		return "cannot name a file; leave out slashes and control characters"
	case slices.Contains(reserved, strings.ToLower(name)):
		return "is taken by the output folder; choose another name"
	}
	return ""
}

func (l *loader) note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(l.Notes, note) {
			l.Notes = append(l.Notes, note)
		}
	}
}
