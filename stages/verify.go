package stages

import (
	"context"
	"fmt"
	"io"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/verify"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

// maxVerified bounds the problems of one sweep that are verified.
const maxVerified = 8

// Verify checks each experiment's model at the start of its MAP search, as
// package verify does, and writes what it finds to w. It uses no cache.
func (s *Study) Verify(ctx context.Context, w io.Writer) (tally Tally, err error) {
	for _, e := range s.experiments {
		var problems []*experiment.Point
		seen := map[*pipeline.Stage]bool{}
		for _, p := range e.Stages {
			if !seen[p.Mode] {
				seen[p.Mode], problems = true, append(problems, p.Point)
			}
		}
		for _, p := range experiment.Spread(problems, maxVerified) {
			checks, err := verifyPoint(ctx, p)
			if err != nil {
				return tally, fmt.Errorf("%s, %s: %w", e.Name, p.Label, err)
			}
			t := table.Table{Header: []table.Cell{table.Text("outcome"), table.Text("check"), table.Text("found")}}
			for _, c := range checks {
				t.Rows = append(t.Rows, table.Row{Cells: []table.Cell{table.Text(tally.count(c)), table.Text(c.Name), table.Text(c.Found)}})
				if c.Remedy != "" {
					t.Notes = append(t.Notes, c.Name+": "+c.Remedy)
				}
			}
			fmt.Fprintf(w, "%s, %s\n%s\n", e.Name, p.Label, t.Plain())
		}
	}
	return tally, nil
}

func (t *Tally) count(c verify.Check) string {
	switch {
	case c.Passed:
		t.Passed++
		return "passed"
	case c.Skipped:
		t.Skipped++
		return "skipped"
	default:
		t.Failed++
		return "FAILED"
	}
}

func verifyPoint(ctx context.Context, p *experiment.Point) ([]verify.Check, error) {
	data, _, err := p.Data.Make(ctx)
	if err != nil {
		return nil, err
	}
	in := problem.Inputs{Data: data}
	for _, field := range p.Problem.Set.Fields() {
		made, err := setup.NewField(field).Make(ctx)
		if err != nil {
			return nil, err
		}
		in.Fields = append(in.Fields, made)
	}
	prepared, options, err := (&setup.Mode{Spec: p.Problem, Search: p.Search}).Prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	ordinary, start, err := prepared.Ordinary(options.Start)
	if err != nil {
		return nil, err
	}
	if start == nil {
		start = ordinary.Prior().Mean()
	}
	checks, err := verify.Model(ctx, ordinary, ordinary.Whiten(start), p.Seed)
	if p.Problem.BlackBox || prepared.Rough != nil {
		checks = append(checks, verify.Noise(prepared.Rough))
	}
	return checks, err
}
