package setup_test

import (
	"path/filepath"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestDataFilesEnterKeysByTheirNumbers(t *testing.T) {
	l := stagetest.New(t)
	path := l.Write("e.toml", stagetest.Small+"[data]\nfile = 'a.csv'")
	l.Write("a.csv", "x,y\n0.25,1.7\n0.613,1.5\n")
	l.Run(path)
	l.Write("b.csv", l.Read("a.csv"))
	if ran := l.Run(path, "data.file=b.csv"); ran["data"] != 0 {
		t.Errorf("a copy of the file ran %v", ran)
	}
	l.Write("a.csv", "\ufeffY;X\r\n1,7;0,25\r\n1,5;0,613\r\n")
	if ran := l.Run(path); ran["data"] != 0 {
		t.Errorf("the same numbers, saved another way, ran %v", ran)
	}
	l.Write("a.csv", "x,y\n0.25,1.7\n0.613,1.51\n")
	if ran := l.Run(path); ran["batch"] != 3 {
		t.Errorf("another number ran %v", ran)
	}
}

func TestTheEllipticModeIsTheReferences(t *testing.T) {
	l := stagetest.New(t)
	checks := filepath.Join(stagetest.Root(), "experiments", "checks")
	l.Write("reference.csv", (&stagetest.Lab{TB: t, Dir: checks}).Read("elliptic_posterior.csv"))
	for _, method := range [][]string{nil, {"map.matrix_free=true", "sampler.svd=randomized"}} {
		l.Run(filepath.Join(checks, "elliptic_reference.toml"), append(method, "sweep={}", "sampler.draws=5000", "figure=[{kind='fit'}]")...)
		const posterior = "results/elliptic_reference/posterior.csv"
		for j, want := range l.Column("reference.csv", "map") {
			l.Near("the MAP point", l.Column(posterior, "map")[j], want, 2e-6)
			l.Near("x", l.Column(posterior, "x")[j], l.Column("reference.csv", "x")[j], 1e-15)
		}
		l.NearMoments("elliptic_reference", l.Column("reference.csv", "mean"), l.Column("reference.csv", "sd"))
	}
}
