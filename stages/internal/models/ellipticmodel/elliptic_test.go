package ellipticmodel_test

import (
	"path/filepath"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestAllMeshesShareOneSetOfData(t *testing.T) {
	l := stagetest.New(t)
	l.CheckModel(stagetest.Plain + "model = { kind = 'elliptic', nodes = 41 }\nnoise.sigma = 1e-3")
	if ran := l.Run(filepath.Join(l.Dir, "e.toml"), "model.nodes=21"); ran["data"] != 0 || ran["map"] != 1 {
		t.Errorf("another mesh ran %v", ran)
	}
	l.Near("the place of the second node", l.Column("results/e/posterior.csv", "x")[1], 0.05, 1e-16)
}
