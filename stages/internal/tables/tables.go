// Package tables holds the stage that typesets a [[table]], and its kinds.
package tables

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Spec is a [[table]] entry.
type Spec struct {
	Kind       string            `toml:"kind" json:"kind" oneof:"summary comparison samplers"`
	Name       string            `toml:"name" json:"name"`
	Caption    string            `toml:"caption" json:"caption"`
	Notes      []string          `toml:"notes" json:"notes"`
	Quantities []result.Quantity `toml:"quantities" json:"quantities"`
	By         string            `toml:"by" json:"by"`
	Series     string            `toml:"series" json:"series"`
	Published  []Published       `toml:"published" json:"published"`
}

// Published is somebody else's values of a quantity, to be shown beside ours.
type Published struct {
	Source   string          `toml:"source" json:"source"`
	Quantity result.Quantity `toml:"quantity" json:"quantity"`
	Series   string          `toml:"series" json:"series"`
	At       []float64       `toml:"at" json:"at"` // values of the table's By
	Values   []float64       `toml:"values" json:"values"`
	Starred  []float64       `toml:"starred" json:"starred"` // those of At that the source stars
}

// Timed reports whether the table shows a CPU time.
func (s Spec) Timed() bool { return slices.ContainsFunc(s.Quantities, result.Quantity.Timed) }

// Task typesets a table. It reads "summary" and, if it is Timed, "timing".
type Task struct {
	Spec
	Points []result.Label `json:"points"`
}

// Kind implements [pipeline.Task].
func (*Task) Kind() string { return "table" }

const stored record.Table[result.File] = "table"

// Run implements [pipeline.Task].
func (t *Task) Run(_ context.Context, w *pipeline.Work) error {
	points, err := result.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	typeset := t.layOut(points)
	encoded, err := json.Marshal(typeset)
	if err != nil {
		return err
	}
	if err := stored.Write(w, result.File{Content: encoded}); err != nil {
		return err
	}
	path := "results/tables/" + t.Name
	return result.Files.Write(w,
		result.File{Path: path + ".csv", Content: []byte(typeset.CSV())},
		result.File{Path: path + ".md", Content: []byte(typeset.Markdown())},
		result.File{Path: path + ".tex", Content: []byte(typeset.LaTeX())},
	)
}

// Read returns the table in a Task's entry.
func Read(e *pipeline.Entry) (t table.Table, err error) {
	file, err := stored.One(e)
	if err != nil {
		return t, err
	}
	return t, json.Unmarshal(file.Content, &t)
}

func (s Spec) layOut(points []*result.Point) table.Table {
	l := &layout{Spec: s}
	switch s.Kind {
	case "comparison":
		l.comparison(points)
	case "samplers":
		l.samplers(points)
	default:
		l.summary(points)
	}
	return l.finish()
}
