package report

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// TableSpec is a [[table]] entry.
type TableSpec struct {
	Kind       string             `toml:"kind" json:"kind" oneof:"summary comparison samplers"`
	Name       string             `toml:"name" json:"name"`
	Caption    string             `toml:"caption" json:"caption"`
	Notes      []string           `toml:"notes" json:"notes"`
	Quantities []summary.Quantity `toml:"quantities" json:"quantities"`
	By         string             `toml:"by" json:"by"`
	Series     string             `toml:"series" json:"series"`
	Published  []Published        `toml:"published" json:"published"`
}

// Published is somebody else's values of a quantity, to be shown beside ours.
type Published struct {
	Source   string           `toml:"source" json:"source"`
	Quantity summary.Quantity `toml:"quantity" json:"quantity"`
	Series   string           `toml:"series" json:"series"`
	At       []float64        `toml:"at" json:"at"` // values of the table's By
	Values   []float64        `toml:"values" json:"values"`
	Starred  []float64        `toml:"starred" json:"starred"` // those of At that the source stars
}

// Timed reports whether the table shows a CPU time.
func (s TableSpec) Timed() bool { return slices.ContainsFunc(s.Quantities, summary.Quantity.Timed) }

// Table typesets a table. It reads "summary" and, if it is Timed, "timing".
type Table struct {
	TableSpec
	Points []summary.Label `json:"points"`
	// Samplers describes the sampler of each point, for the kind "samplers".
	Samplers []Sampler `json:"samplers"`
}

// Kind implements [pipeline.Task].
func (*Table) Kind() string { return "table" }

const typesetTables stored.Table[stored.File] = "table"

// Run implements [pipeline.Task].
func (t *Table) Run(_ context.Context, w *pipeline.Work) error {
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	if err := summary.Need(points, t.Quantities...); err != nil {
		return err
	}
	typeset := t.layOut(points)
	encoded, err := json.Marshal(typeset)
	if err != nil {
		return err
	}
	if err := typesetTables.Write(w, stored.File{Content: encoded}); err != nil {
		return err
	}
	path := "results/tables/" + t.Name
	return stored.Files.Write(w,
		stored.File{Path: path + ".csv", Content: []byte(typeset.CSV())},
		stored.File{Path: path + ".md", Content: []byte(typeset.Markdown())},
		stored.File{Path: path + ".tex", Content: []byte(typeset.LaTeX())},
	)
}

// readTable returns the table in a Table's entry.
func readTable(e *pipeline.Entry) (t table.Table, err error) {
	file, err := typesetTables.One(e)
	if err != nil {
		return t, err
	}
	return t, json.Unmarshal(file.Content, &t)
}

func (t *Table) layOut(points []*summary.Point) table.Table {
	l := &layout{TableSpec: t.TableSpec}
	switch l.Kind {
	case "comparison":
		l.comparison(points)
	case "samplers":
		l.samplers(points, t.Samplers)
	default:
		l.summary(points)
	}
	return l.finish()
}
