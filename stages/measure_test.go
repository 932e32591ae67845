package stages_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// slow is a line whose evaluations wait.
type slow struct{ wait time.Duration }

func (slow) Dims() (n, m int) { return 1, 2 }

func (s slow) Evaluate(y, u []float64) error {
	time.Sleep(s.wait)
	y[0], y[1] = u[0], 2*u[0]
	return nil
}

func TestASlowModelGetsSmallerBatchesAndTheSameResults(t *testing.T) {
	run := func(wait time.Duration) (l *stagetest.Lab, batches int) {
		var searching atomic.Bool
		l = stagetest.New(t, stages.Model[struct{}]{Kind: "slow", Open: func(context.Context, struct{}, stages.Data) (rto.Model, error) {
			if searching.Load() {
				return slow{wait}, nil
			}
			return slow{}, nil
		}})
		l.Write("y.csv", "y\n1\n2")
		path := l.Write("e.toml", stagetest.Plain+"model.kind = 'slow'\ndata.file = 'y.csv'\nnoise.sigma = 1\nprior = { names = 'a', sd = 1 }\nmap.starts = 1")
		// Only the search is slow, which keeps the test quick.
		searching.Store(true)
		samplertest.Must(l.Load(path).Measure(t.Context(), l.Store, l.Options))(t)
		searching.Store(false)
		return l, l.Run(path)["batch"]
	}
	quick, _ := run(0)
	waiting, batches := run(2 * time.Millisecond)
	if batches < 10 {
		t.Errorf("26 s of calls were put in %d batches", batches)
	}
	if quick.Read("results/e/posterior.csv") != waiting.Read("results/e/posterior.csv") {
		t.Error("the results depend on the speed")
	}
	if calls := waiting.Column("results/e/timing.csv", "calls")[0]; !(calls >= 3000) {
		t.Errorf("%v calls were counted, where each of 1000 draws takes three", calls)
	}
}
