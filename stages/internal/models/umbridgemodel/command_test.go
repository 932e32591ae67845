package umbridgemodel_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/solvers/umbridge"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

const script = "umbridge.model.py"

// template copies the template into a folder of the lab, with a line added at the
// top of its server's main block, and returns the experiment's path.
func template(l *stagetest.Lab, folder, line string) string {
	if _, err := exec.LookPath("python3"); err != nil {
		l.Skip("python3 is not on the PATH")
	}
	l.Cleanup(umbridge.StopServers)
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(stagetest.Root(), "templates", name))
		l.Check(err)
		return string(text)
	}
	const main = `if __name__ == "__main__":`
	l.Write(folder+"/"+script, strings.Replace(read(script), main, main+"\n    "+line, 1))
	l.Write(folder+"/umbridge.csv", read("umbridge.csv"))
	return l.Write(folder+"/umbridge.toml", stagetest.Plain+read("umbridge.toml"))
}

const (
	few       = "sampler.draws=40"
	noteStart = `open("started", "w").close()`
)

func TestTheTemplateStartsItsServerOnlyForNewWork(t *testing.T) {
	l := stagetest.New(t)
	started := func(folder string) bool {
		_, err := os.Stat(filepath.Join(l.Dir, folder, "started"))
		return err == nil
	}
	path := template(l, "it's here", noteStart)
	if l.Load(path, few); started("it's here") {
		t.Error("loading started the server")
	}
	l.Run(path, few)
	// The data were made with k = 1.2, V = 1.5 and K = 3.
	means, sds := l.Column("results/umbridge/posterior.csv", "mean"), l.Column("results/umbridge/posterior.csv", "sd")
	for j, truth := range []float64{0.182, 0.405, 1.099} {
		l.Near("the mean", means[j], truth, 2*sds[j])
		l.Near("the sd", sds[j], 0, 0.25)
	}

	if ran := l.Run(template(l, "moved", noteStart), few); ran["map"]+ran["batch"] > 0 || started("moved") {
		t.Errorf("in another folder, %v ran", ran)
	}
	before := means[0]
	if ran := l.Run(template(l, "it's here", "TIMES[0] = 0.5"), few); ran["batch"] == 0 || l.Column("results/umbridge/posterior.csv", "mean")[0] == before {
		t.Errorf("after an edit, %v ran, and the mean was %v", ran, before)
	}
}

func TestAScriptThatIsEditedDuringARunIsNotCachedAsTheOldOne(t *testing.T) {
	l := stagetest.New(t)
	study := l.Load(template(l, "a", "pass"), few)
	template(l, "a", noteStart)
	if err := l.Attempt(study).Err(); err == nil || !strings.Contains(err.Error(), script+" has changed since the run began") {
		t.Errorf("got %v", err)
	}
}

func TestAnExceptionIsShownWithItsTraceback(t *testing.T) {
	l := stagetest.New(t)
	err := l.Attempt(l.Load(template(l, "a", "evaluate = lambda *_: 1 / 0"), few)).Err()
	if err == nil || !strings.Contains(err.Error(), "Traceback") || !strings.Contains(err.Error(), "ZeroDivisionError") {
		t.Errorf("got %v", err)
	}
}

func withModel(keys string) string {
	return "model = { kind = 'umbridge', " + keys + " }\ndata.file = 'y.csv'\nnoise.sigma = 1\nprior = { names = 'a', sd = 1 }\n"
}

func TestWhatEntersTheKey(t *testing.T) {
	l := stagetest.New(t)
	l.Write("y.csv", "y\n1\n")
	for name, text := range map[string]string{
		"one/a.py": "1", "same/a.py": "1", "same/.a.py.swp": "", "same/__pycache__/a.pyc": "", "renamed/b.py": "1", "edited/a.py": "2",
	} {
		l.Write(name, text)
	}
	for _, c := range []struct {
		keys, sweep string
		models      int
	}{
		{"command = ['m']", `"model.sources" = [['one'], ['same']]`, 1},
		{"command = ['m']", `"model.sources" = [['one'], ['renamed'], ['edited']]`, 3},
		{"command = ['m']", `"model.sources" = [['one/a.py'], ['renamed\b.py']]`, 1},
		{"sources = ['one']", `"model.command" = [['m', '--mesh=1'], ['m', '--mesh=2']]`, 2},
		{"sources = ['one'], command = ['m']", `"model.version" = [1, 2]`, 2},
		{"sources = ['one']", `"model.url" = ['http://127.0.0.1:1', 'http://127.0.0.1:2']`, 1},
	} {
		searches := 0
		for _, s := range l.Load(l.Write("e.toml", withModel(c.keys)+"[sweep]\n"+c.sweep)).Graph().Stages() {
			if s.Task.Kind() == "map" {
				searches++
			}
		}
		if searches != c.models {
			t.Errorf("%s: %d models, want %d", c.sweep, searches, c.models)
		}
	}
}

func TestBadKeysAreRefused(t *testing.T) {
	l := stagetest.New(t)
	l.Write("y.csv", "y\n1\n")
	l.Refuses(withModel("version = 1"), "model.url", "command = [")
	l.Refuses(withModel("command = ['m'], url = 'http://127.0.0.1:1', version = 1"), "model.url", "either")
	l.Refuses(withModel("command = [''], version = 1"), "model.command", "give a program")
	l.Refuses(withModel("command = ['m']"), "model.sources", "missing")
	l.Refuses(withModel("command = ['m'], sources = ['*.py']"), "model.sources", "*.py", "without wildcards")
	l.Refuses(withModel("command = ['m'], sources = ['.']"), "model.sources", "holds the experiment itself")
}
