package export_test

import (
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestTheExportedChainsHaveTheMeanOfTheSummary(t *testing.T) {
	l := stagetest.New(t)
	l.Run(l.Write("e.toml", stagetest.Plain+"model.kind = 'toy'\nsampler = { draws = 250, batch = 100, chains = 2, max_rank = 1 }"))
	results := samplertest.Must(stages.OpenResults(filepath.Join(l.Dir, "results", "e")))(t)
	samplertest.Must(results.Export(t.Context(), 0, stages.ExportOptions{Stan: true}))(t)
	draws := slices.Concat(l.Column("results/e/point0_draws_1.csv", "u2"), l.Column("results/e/point0_draws_2.csv", "u2"))
	l.Near("the number of draws", float64(len(draws)), 500, 0)
	l.Near("the mean", stat.Mean(draws, nil), l.Column("results/e/posterior.csv", "mean")[1], 1e-14)
}
