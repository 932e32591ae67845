package stages

import (
	"path/filepath"
	"slices"

	"github.com/rtolab/rtolab/stages/internal/compare"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
)

// Diff compares the results in two folders, within Monte Carlo error. Each is the output
// folder of a run, its results/, or the folder of one experiment.
func Diff(before, after string) (Verdicts, error) {
	olds, oneOld, err := compare.Folders(before)
	if err != nil {
		return nil, err
	}
	news, oneNew, err := compare.Folders(after)
	if err != nil {
		return nil, err
	}
	// The folder of one experiment is compared with its namesake among several.
	if oneOld && !oneNew {
		news = named(news, compare.Name(olds[0]))
	} else if oneNew && !oneOld {
		olds = named(olds, compare.Name(news[0]))
	}
	b, err := readAll(olds)
	if err != nil {
		return nil, err
	}
	a, err := readAll(news)
	if err != nil {
		return nil, err
	}
	if oneOld && oneNew {
		b[0].Name = a[0].Name
	}
	return compareAll(b, a, len(b) == 0), nil
}

// A Baseline is earlier results, held in memory so that a run may write over their files.
type Baseline struct {
	study       *Study
	experiments []*compare.Experiment
}

// Baseline reads the earlier results of the study's experiments from a folder such as
// [Diff] takes.
func (s *Study) Baseline(path string) (*Baseline, error) {
	folders, single, err := compare.Folders(path)
	if err != nil {
		return nil, err
	}
	if single = single && len(s.experiments) == 1; !single {
		folders = slices.DeleteFunc(folders, func(folder string) bool {
			return !slices.ContainsFunc(s.experiments, func(e *graph.Experiment) bool { return e.Name == compare.Name(folder) })
		})
	}
	experiments, err := readAll(folders)
	if err != nil {
		return nil, err
	}
	if single {
		experiments[0].Name = s.experiments[0].Name
	}
	return &Baseline{s, experiments}, nil
}

// Compare compares the baseline with what the study has published under the folder out.
// An experiment that the baseline lacks fails.
func (b *Baseline) Compare(out string) (Verdicts, error) {
	var folders []string
	for _, e := range b.study.experiments {
		if found, single, _ := compare.Folders(filepath.Join(out, e.Folder)); single { // else it is reported as missing
			folders = append(folders, found...)
		}
	}
	after, err := readAll(folders)
	if err != nil {
		return nil, err
	}
	return compareAll(b.experiments, after, true), nil
}

func named(folders []string, name string) []string {
	return slices.DeleteFunc(folders, func(folder string) bool { return compare.Name(folder) != name })
}

func readAll(folders []string) (experiments []*compare.Experiment, err error) {
	for _, folder := range folders {
		e, err := compare.Read(folder)
		if err != nil {
			return nil, err
		}
		experiments = append(experiments, e)
	}
	return experiments, nil
}

// compareAll skips an experiment that is not in the baseline, unless each one is needed.
func compareAll(before, after []*compare.Experiment, needed bool) (all Verdicts) {
	for _, result := range compare.Experiments(before, after) {
		if needed && !slices.ContainsFunc(before, func(e *compare.Experiment) bool { return e.Name == result.Experiment }) {
			result.Verdicts = []report.Verdict{report.NewVerdict(report.Failed, "the experiment", "results in the baseline", "none, so nothing was compared")}
		}
		all = all.with(result.Experiment, result.Verdicts...)
	}
	return all
}
