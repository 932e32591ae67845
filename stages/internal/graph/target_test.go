package graph_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestSamplingStopsAtTheTargetAndGoesOnFromThere(t *testing.T) {
	for _, sampler := range []string{"kind = 'rto', max_rank = 1", "kind = 'pcn', step = 0.5, keep = 20_000, burn_in = 0.01"} {
		l, other := stagetest.New(t), stagetest.New(t)
		experiment := stagetest.Plain + "model.kind = 'toy'\nsampler = { draws = 20_000, chains = 2, target_ess = 300, " + sampler + " }"
		path := l.Write("e.toml", experiment)
		reached := func(target float64) (draws float64) {
			t.Helper()
			if ess := l.Column("results/e/summary.csv", "ess_min")[0]; !(target <= ess && ess < 2.5*target) {
				t.Errorf("%s: the least ESS is %v for a target of %v", sampler, ess, target)
			}
			return l.Column("results/e/summary.csv", "draws")[0]
		}
		l.Run(path)
		first := reached(300)
		longer := l.Run(path, "sampler.target_ess=1000")
		if second := reached(1000); !(first < second && second < 20_000) {
			t.Errorf("%s: %v draws and then %v", sampler, first, second)
		}
		other.Options.Jobs = 3
		fresh := other.Run(other.Write("e.toml", experiment), "sampler.target_ess=1000")
		if longer["batch"]+longer["segment"] >= fresh["batch"]+fresh["segment"] {
			t.Errorf("%s: a higher target ran %v, and a fresh run %v", sampler, longer, fresh)
		}
		other.Run(other.Write("e.toml", experiment), "sampler.target_ess=1000", "sampler.batch=777")
		if l.Read("results/e/posterior.csv") != other.Read("results/e/posterior.csv") {
			t.Errorf("%s: the result depends on the workers or the batches", sampler)
		}
	}
}
