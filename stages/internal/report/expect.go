package report

import (
	"context"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Moments is the quantity that compares every posterior mean and standard
// deviation with another's.
const Moments summary.Quantity = "moments"

// ExpectSpec is an [[expect]] entry.
type ExpectSpec struct {
	Quantity summary.Quantity `toml:"quantity" json:"quantity"`
	Min      *float64         `toml:"min" json:"min"`
	Max      *float64         `toml:"max" json:"max"`
	Value    *float64         `toml:"value" json:"value"`
	// Errors is the tolerance, in Monte Carlo standard errors.
	Errors         *float64 `toml:"errors" json:"errors" min:"0"`
	IfConverged    bool     `toml:"if_converged" json:"if_converged"`
	ReferenceDraws float64  `toml:"reference_draws" json:"reference_draws" positive:"true"`
}

// An Expectation is an ExpectSpec with the points that it is about.
type Expectation struct {
	ExpectSpec
	Points []int `json:"points"`
	// Against holds the points that the others may be compared with, and
	// AgainstKeys the settings that chose them.
	Against     []int      `json:"against"`
	AgainstKeys []string   `json:"against_keys"`
	Reference   *Reference `json:"reference"`
}

// A Reference is a posterior from a file.
type Reference struct {
	Name   string    `json:"name"`
	Digest string    `json:"digest" key:"input"`
	Mean   []float64 `json:"mean" key:"-"`
	SD     []float64 `json:"sd" key:"-"`
	// The errors of those; nil where the file has none.
	MCSE   []float64 `json:"mcse" key:"-"`
	SDMCSE []float64 `json:"mcse_sd" key:"-"`
}

// Judge judges expectations. It reads "summary" and, if one is about a time,
// "timing".
type Judge struct {
	Folder       string          `json:"folder"`
	Points       []summary.Label `json:"points"`
	Expectations []Expectation   `json:"expect"`
}

// Kind implements [pipeline.Task].
func (*Judge) Kind() string { return "expectations" }

// Run implements [pipeline.Task].
func (t *Judge) Run(_ context.Context, w *pipeline.Work) error {
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	var verdicts []Verdict
	for _, e := range t.Expectations {
		if err := summary.Need(points, e.Quantity); err != nil {
			return err
		}
		judged, err := e.judge(points)
		if err != nil {
			return err
		}
		verdicts = append(verdicts, judged...)
	}
	if err := Verdicts.Write(w, verdicts...); err != nil {
		return err
	}
	return stored.Files.Write(w, stored.File{Path: t.Folder + "/expectations.csv", Content: verdictsFile(verdicts)})
}

func (e Expectation) judge(all []*summary.Point) ([]Verdict, error) {
	if len(e.Points) == 0 {
		return []Verdict{NewVerdict(Skipped, string(e.Quantity), "", "--set leaves no point that it is about")}, nil
	}
	points := make([]*summary.Point, len(e.Points))
	for i, index := range e.Points {
		points[i] = all[index]
	}
	keys, groups := summary.Distinguishing(all, nil, ""), summary.Group(points)
	if e.Quantity == Moments {
		// Replicates have different data, so each has its own posterior.
		keys, groups = append(keys, "seed", "data.seed"), nil
		for _, p := range points {
			groups = append(groups, summary.Replicates{p})
		}
	}
	var verdicts []Verdict
	for _, group := range groups {
		v, err := e.judgeGroup(all, group)
		if err != nil {
			return nil, err
		}
		v.What = string(e.Quantity)
		if place := group[0].Describe(keys); place != "" {
			v.What += " at " + place
		}
		verdicts = append(verdicts, v)
	}
	if !slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Outcome != Skipped }) {
		verdicts = append(verdicts, NewVerdict(Failed, string(e.Quantity), "a point that converged", "none, so nothing was checked"))
	}
	return verdicts, nil
}

func (e Expectation) judgeGroup(all []*summary.Point, group summary.Replicates) (Verdict, error) {
	if i := slices.IndexFunc(group, func(p *summary.Point) bool { return p.Failure != "" }); i >= 0 {
		return NewVerdict(Failed, "", "a result", "the point failed: "+group[i].Failure), nil
	}
	if e.IfConverged && !group.Converged() {
		return NewVerdict(Skipped, "", "nothing unless it converges", "not converged"), nil
	}
	var partners summary.Replicates
	for _, p := range group {
		if partner := e.partner(all, p); partner != nil {
			partners = append(partners, partner)
		} else if len(e.AgainstKeys) > 0 {
			return NewVerdict(Failed, "", "a point to compare with", "none of the same problem matches against"), nil
		}
	}
	if e.Quantity == Moments {
		return e.moments(group[0], partners)
	}
	return e.bounds(group, partners), nil
}

// partner returns the point of Against that has p's problem, apart from the
// settings named, and most of its sampler's settings.
func (e Expectation) partner(all []*summary.Point, p *summary.Point) (best *summary.Point) {
	most := -1
	for _, index := range e.Against {
		agreed := 0
		for _, s := range all[index].Swept {
			if s == p.Get(s.Key) {
				agreed++
			} else if !strings.HasPrefix(s.Key, "sampler.") && !slices.Contains(e.AgainstKeys, s.Key) {
				agreed = -1
				break
			}
		}
		if agreed > most && all[index] != p {
			best, most = all[index], agreed
		}
	}
	return best
}
