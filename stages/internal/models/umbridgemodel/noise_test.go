package umbridgemodel_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// serveDecay serves a·exp(−k·t), printed to as many digits as its config says.
func serveDecay(l *stagetest.Lab, evaluations *atomic.Int64) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request struct {
			Input  [][]float64
			Config struct{ Digits int }
		}
		if r.URL.Path != "/Evaluate" || json.NewDecoder(r.Body).Decode(&request) != nil {
			fmt.Fprint(w, `{"protocolVersion": 1.0, "models": ["decay"], "support": {"Evaluate": true}, "inputSizes": [2], "outputSizes": [8]}`)
			return
		}
		evaluations.Add(1)
		outputs, u := make([]string, 8), request.Input[0]
		for i := range outputs {
			outputs[i] = fmt.Sprintf("%.*g", request.Config.Digits, u[0]*math.Exp(-u[1]*float64(i)/4))
		}
		fmt.Fprintf(w, `{"output": [[%s]]}`, strings.Join(outputs, ", "))
	}))
	l.Cleanup(server.Close)
	return server.URL
}

func TestNoiseFromTheFileToTheResults(t *testing.T) {
	l := stagetest.New(t)
	var evaluations atomic.Int64
	l.Write("y.csv", "y\n3.02\n2.31\n1.84\n1.40\n1.13\n0.83\n0.68\n0.53\n")
	path := l.Write("e.toml", stagetest.Plain+`
model = { kind = "umbridge", url = "`+serveDecay(l, &evaluations)+`", version = 1, config.digits = 17 }
data.file = "y.csv"
noise.sigma = 0.02
prior = { names = ["a", "k"], kind = "lognormal", sd = 1 }
sampler = { kind = "rto", draws = 60 }`)
	const posterior = "results/e/posterior.csv"
	l.Run(path)
	clean, means, sds := l.Read(posterior), l.Column(posterior, "weighted_mean"), l.Column(posterior, "sd")
	l.Near("the count of calls", l.Column("results/e/timing.csv", "calls")[0], float64(evaluations.Load()), 0)

	if l.Run(path, "noise.numerical=0"); l.Read(posterior) != clean {
		t.Error("measuring a clean model changed its results")
	}
	for _, settings := range [][]string{{"model.config.digits=6"}, {"model.config.digits=5", "noise.numerical=1e-5"}} {
		if warnings := l.Warnings(path, settings...); strings.Contains(warnings, "numerical noise") {
			t.Errorf("%v: %s", settings, warnings)
		}
		l.Near("the failed solves", l.Column("results/e/summary.csv", "failed")[0], 0, 0)
		for j, mean := range l.Column(posterior, "weighted_mean") {
			l.Near("the mean", mean, means[j], 0.01*sds[j])
		}
	}
	if warnings := l.Warnings(path, "model.config.digits=3"); !strings.Contains(warnings, "numerical noise") {
		t.Errorf("with three digits, the warnings are\n%s", warnings)
	}
}
