package report_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestReplicatesAreSummarizedByMeanAndStandardError(t *testing.T) {
	l := stagetest.New(t)
	l.Run(l.Write("e.toml", "replicates = 3\nmodel.kind = 'toy'\nsampler.draws = 200\nsweep.'sampler.max_rank' = [1, 2]\nfigure = [{kind = 'curves'}]"))
	each := l.Column("results/e/summary.csv", "acceptance")
	for i := range 2 {
		mean, sd := stat.MeanStdDev(each[3*i:3*i+3], nil)
		l.Near("the mean", l.Column("results/e/replicates.csv", "acceptance")[i], mean, 1e-15)
		l.Near("the standard error", l.Column("results/e/replicates.csv", "acceptance_se")[i], sd/math.Sqrt(3), 1e-15)
		if !(sd > 0) {
			t.Error("the replicates are equal")
		}
	}
}
