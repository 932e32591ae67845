// Package report holds the stages that present results in words and numbers: CSV
// files, tables, verdicts on expectations, and the HTML page. It also defines the
// manifest of a folder of results.
package report

import (
	"context"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A page shows this much of a large sweep; the CSV files have the rest.
const (
	maxPoints     = 200
	maxWarnings   = 100
	maxParameters = 30
)

const sections stored.Table[stored.File] = "section"

// Section reports on one experiment. It reads "summary", "timing", "table",
// "figure", "trace" and, if there are any, "expectations".
type Section struct {
	Title       string          `json:"title"`
	Description string          `json:"description"`
	Folder      string          `json:"folder"` // of its CSV files
	Problem     []page.Block    `json:"problem"`
	Parameters  []string        `json:"parameters"` // those to tabulate; empty for the first few
	Notes       []string        `json:"notes"`      // warnings about the input
	Points      []summary.Label `json:"points"`
	Figures     []Caption       `json:"figures"`
	Traces      []Caption       `json:"traces"`
	Graph       []page.Node     `json:"graph"`
	Settings    string          `json:"settings"`
}

// A Caption goes with an input that is a figure.
type Caption struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Kind implements [pipeline.Task].
func (*Section) Kind() string { return "section" }

// Run implements [pipeline.Task].
func (t *Section) Run(_ context.Context, w *pipeline.Work) error {
	s := page.Section{Title: t.Title, Description: t.Description, Problem: t.Problem, Graph: t.Graph, Settings: t.Settings}
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	s.Warnings = slices.Concat(t.Notes, Warnings(points, maxWarnings))
	if s.Verdicts, err = shownVerdicts(w.Input("expectations")); err != nil {
		return err
	}
	for _, e := range w.Inputs("table") {
		typeset, err := readTable(e)
		if err != nil {
			return err
		}
		files, err := stored.Files.Read(e)
		if err != nil {
			return err
		}
		s.Tables = append(s.Tables, page.Table{Table: typeset, Links: formats(files)})
	}
	overview, err := Overview(points, maxPoints, t.Parameters...)
	if err != nil {
		return err
	}
	s.Points, s.Estimates, s.Glossary = overview[:1], overview[1:], glossary(overview)
	s.Files = t.files(points, len(s.Verdicts) > 0)
	s.FailedPoints, s.Conclusion = conclude(points, s)
	if s.Figures, err = images(w.Inputs("figure"), t.Figures); err != nil {
		return err
	}
	if s.Diagnostics, err = images(w.Inputs("trace"), t.Traces); err != nil {
		return err
	}
	encoded, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return sections.Write(w, stored.File{Content: encoded})
}

// Warnings returns at most limit of the points' warnings.
func Warnings(points []*summary.Point, limit int) (warnings []string) {
	keys := tellingKeys(points)
	for _, p := range points {
		for _, warning := range p.Warnings {
			if warning.Mixing && p.MeantNotToConverge {
				continue
			}
			if len(p.Swept) > 0 {
				warning.Text = name(p, keys) + ": " + warning.Text
			}
			warnings = append(warnings, warning.Text)
		}
	}
	if more := len(warnings) - limit; more > 0 {
		warnings = append(warnings[:limit], fmt.Sprintf("%d more warnings; see the columns converged, misfit_p, failed, reversed, divergent and pareto_k of summary.csv.", more))
	}
	return warnings
}

func shownVerdicts(e *pipeline.Entry) (shown []page.Verdict, err error) {
	all, err := Verdicts.Read(e)
	outcomes := map[Outcome]page.Outcome{Passed: page.Pass, Failed: page.Fail}
	for _, v := range all {
		shown = append(shown, page.Verdict{What: v.What, Expected: v.Expected, Found: v.Found, Outcome: outcomes[v.Outcome]})
	}
	return shown, err
}

func images(figures []*pipeline.Entry, captions []Caption) ([]page.Image, error) {
	images := make([]page.Image, len(figures))
	for i, e := range figures {
		files, err := stored.Files.Read(e)
		if err != nil {
			return nil, err
		}
		images[i] = page.Image{Name: captions[i].Name, Caption: captions[i].Text, PNG: files[0].Content}
		if len(files) > 1 { // a lone PNG is not published
			images[i].Links = formats(files)
		}
	}
	return images, nil
}

// formats links to the files of one table or figure.
func formats(files []stored.File) (links []page.Link) {
	for _, f := range files {
		links = append(links, page.Link{Text: strings.TrimPrefix(path.Ext(f.Path), "."), Path: f.Path})
	}
	return links
}

// files links to the experiment's CSV files.
func (t *Section) files(points []*summary.Point, judged bool) (links []page.Link) {
	names := []string{"summary.csv", "posterior.csv", "modes.csv", "timing.csv"}
	if len(summary.Group(points)) < len(points) {
		names = append(names, "replicates.csv")
	}
	if judged {
		names = append(names, "expectations.csv")
	}
	for _, name := range names {
		links = append(links, page.Link{Text: name, Path: t.Folder + "/" + name})
	}
	return links
}

// Page writes its inputs "section" as one HTML file.
type Page struct {
	Path       string      `json:"path"`
	Title      string      `json:"title"`
	Lead       string      `json:"lead"`
	Provenance []page.Fact `json:"provenance"`
}

// Kind implements [pipeline.Task].
func (*Page) Kind() string { return "report" }

// Run implements [pipeline.Task].
func (t *Page) Run(_ context.Context, w *pipeline.Work) error {
	encoded, err := sections.ReadAll(w.Inputs("section"))
	if err != nil {
		return err
	}
	p := page.Page{Depth: strings.Count(t.Path, "/"), Title: t.Title, Lead: t.Lead, Provenance: t.Provenance, Sections: make([]page.Section, len(encoded))}
	for i, section := range encoded {
		if err := json.Unmarshal(section.Content, &p.Sections[i]); err != nil {
			return err
		}
	}
	html, err := page.Render(p)
	if err != nil {
		return err
	}
	return stored.Files.Write(w, stored.File{Path: t.Path, Content: html})
}

// tellingKeys returns enough of the swept keys to tell the points apart.
func tellingKeys(points []*summary.Point) []string {
	if keys := points[0].Keys(); len(keys) <= 3 {
		return keys
	}
	return summary.Distinguishing(points, nil, "")
}

// name names a point in a message, by the given keys.
func name(p *summary.Point, keys []string) string {
	if settings := p.Describe(keys); settings != "" {
		return fmt.Sprintf("point %d (%s)", p.Index, settings)
	}
	return fmt.Sprint("point ", p.Index)
}
