package compare

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

const summaryFile, posteriorFile = "summary.csv", "posterior.csv"

// An Experiment is what the files of one experiment's folder say.
type Experiment struct {
	Name   string
	Points []*Point
}

// A Point is a row of summary.csv.
type Point struct {
	summary.Label
	Sampler  string
	Values   map[summary.Quantity]float64 // NaN if undefined, and absent if the file has no such column
	Moments  []summary.Marginal           // nil without posterior.csv
	Resolved map[string]string            // every setting; nil without a manifest
}

// Folders finds the experiments' folders in a folder that was given as --out, or in its
// results/. It reports whether path is instead itself the folder of one experiment.
func Folders(path string) (folders []string, single bool, err error) {
	if filepath.Base(path) == summaryFile {
		path = filepath.Dir(path)
	}
	if hasSummary(path) {
		return []string{path}, true, nil
	}
	for _, parent := range []string{filepath.Join(path, "results"), path} {
		entries, _ := os.ReadDir(parent) // one that cannot be read holds no results
		for _, entry := range entries {
			if folder := filepath.Join(parent, entry.Name()); hasSummary(folder) {
				folders = append(folders, folder)
			}
		}
		if len(folders) > 0 {
			return folders, false, nil
		}
	}
	if _, err := os.Stat(path); err != nil {
		return nil, false, fmt.Errorf("%w; give a folder that a run wrote its results to", err)
	}
	return nil, false, fmt.Errorf("%s holds no results; give a folder with results/NAME/summary.csv, or with summary.csv itself", path)
}

func hasSummary(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, summaryFile))
	return err == nil
}

// Name returns the name of the experiment whose folder is given.
func Name(folder string) string {
	if absolute, err := filepath.Abs(folder); err == nil {
		folder = absolute
	}
	return filepath.Base(folder)
}

// Read reads an experiment's folder, of any released format. It needs summary.csv, and
// takes posterior.csv and the manifest if they are there.
func Read(folder string) (*Experiment, error) {
	e := &Experiment{Name: Name(folder)}
	path := filepath.Join(folder, summaryFile)
	if err := readRows(path, []string{"point", "sampler", "draws", "chains", "acceptance", "ess_median"}, e.addPoint); err != nil {
		return nil, err
	}
	if len(e.Points) == 0 {
		return nil, fmt.Errorf("%s has no rows; restore it, or run the experiment again", path)
	}
	e.addResolved(folder)
	byIndex := map[int]*Point{}
	for _, p := range e.Points {
		byIndex[p.Index] = p
	}
	err := readRows(filepath.Join(folder, posteriorFile), []string{"point", "name", "mean", "sd", "ess", "mcse", "mcse_sd"}, func(r *row) {
		if p := byIndex[r.index()]; p != nil {
			p.addMoments(r)
		}
	})
	if errors.Is(err, fs.ErrNotExist) {
		return e, nil
	}
	// A point without rows has then lost them, which is not the same as having no file.
	for _, p := range e.Points {
		if p.Moments == nil {
			p.Moments = []summary.Marginal{}
		}
	}
	return e, err
}

func (e *Experiment) addPoint(r *row) {
	p := &Point{Label: summary.Label{Index: r.index()}, Sampler: r.text("sampler"), Values: map[summary.Quantity]float64{}}
	// Swept keys stand before the sampler's column, and may themselves be called "sampler".
	for j, key := range r.header[:r.columns["sampler"]] {
		if key != "point" {
			p.Swept = append(p.Swept, summary.Setting{Key: key, Value: r.cells[j]})
		}
	}
	for _, q := range summary.Statistics() {
		if r.has(string(q)) {
			p.Values[q] = r.number(string(q))
		}
	}
	if r.has("status") && r.text("status") != "ok" {
		p.Failure = strings.TrimSuffix("the point failed: "+r.text("cause"), ": ")
	}
	e.Points = append(e.Points, p)
}

func (p *Point) addMoments(r *row) {
	for _, s := range p.Swept {
		if r.has(s.Key) && !s.Is(r.text(s.Key)) {
			r.err = fmt.Errorf("point %d has %s = %s here and %s in %s, so the files are of different runs", p.Index, s.Key, r.text(s.Key), s.Value, summaryFile)
		}
	}
	p.Moments = append(p.Moments, summary.Marginal{
		Name: strings.Clone(r.text("name")), Mean: r.number("mean"), SD: r.number("sd"),
		ESS: r.number("ess"), MCSE: r.number("mcse"), SDMCSE: r.number("mcse_sd"),
	})
}

// addResolved takes the settings from the manifest, unless that is of another sweep, as
// it may be where only the CSV files are under version control.
func (e *Experiment) addResolved(folder string) {
	m, _, err := report.ReadManifest(folder)
	if err != nil {
		return
	}
	for _, p := range e.Points {
		if p.Index >= len(m.Points) {
			continue
		}
		settings := m.Points[p.Index].Settings
		if !slices.ContainsFunc(p.Swept, func(s summary.Setting) bool { return settings[s.Key] != "" && !s.Is(settings[s.Key]) }) {
			p.Resolved = settings
		}
	}
}
