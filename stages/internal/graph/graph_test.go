package graph_test

import (
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestOnlyWhatASettingAffectsRunsAgain(t *testing.T) {
	l := stagetest.New(t)
	path := l.Write("e.toml", stagetest.Small)
	l.Run(path)
	for _, c := range []struct {
		set                      string
		data, mode, svd, batches int
	}{
		{"sampler.draws=500", 0, 0, 0, 2},
		{"sampler.threshold=1", 0, 0, 0, 3},
		{"sampler.step=0.5", 0, 0, 0, 0},       // pCN's
		{"sampler.tolerance=1e-6", 0, 0, 0, 0}, // the default
		{"slurm.partition=long", 0, 0, 0, 0},
		{"model.nodes=41", 0, 1, 1, 3},
		{"noise.sigma=0.1", 1, 1, 1, 3},
	} {
		ran := l.Run(path, c.set)
		if ran["data"] != c.data || ran["map"] != c.mode || ran["svd"] != c.svd || ran["batch"] != c.batches {
			t.Errorf("%s ran %v", c.set, ran)
		}
	}
	reworded := "# Another folder, order and spelling.\nsampler = { batch = 1e2, draws = 300.0, kind = 'rto' }\nnoise.sigma = 0.01\nfigure = [{ kind = 'bands' }]\n[model]\r\nnodes = 81\r\nkind = 'elliptic'"
	if ran := l.Run(l.Write("elsewhere/e.toml", reworded)); len(ran) != 0 {
		t.Errorf("rewording the file ran %v", ran)
	}
}

func TestEqualStagesInTwoExperimentsRunOnce(t *testing.T) {
	l := stagetest.New(t)
	paths := []string{
		l.Write("a.toml", stagetest.Small+"[sweep]\n'model.nodes' = [41, 81]"),
		l.Write("b.toml", stagetest.Small+"[sweep]\n'sampler.threshold' = [0, 1, 10]"),
	}
	counts := map[string]int{}
	for _, s := range samplertest.Must(l.Program().Load(paths, nil))(t).Graph().Stages() {
		counts[s.Task.Kind()]++
	}
	if counts["data"] != 1 || counts["map"] != 2 || counts["svd"] != 2 || counts["chain"] != 4 {
		t.Errorf("the graph has %v", counts)
	}
}
