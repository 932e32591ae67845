package report_test

import (
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// At c = −1 the model is nowhere finite, so that point fails.
func TestThePageStatesTheProblemAndItsFailuresBeforeTheChosenEstimates(t *testing.T) {
	l := stagetest.New(t)
	l.Write("d.csv", "x,y\n1,1\n2,2\n3,3\n")
	l.Attempt(l.Load(l.Write("e.toml", `model = { kind = "formula", expression = "slope*x + sqrt(c*exp(hidden))" }
data.file = "d.csv"
noise.sigma = 1
sampler.draws = 400
report.parameters = ["slope"]
figure = [{ kind = "estimates" }]
sweep."parameters.c" = [0.01, -1]
[parameters]
slope = { kind = "normal", mean = 0, sd = 3 }
hidden = { kind = "normal", mean = 0, sd = 1 }
c = 1`)))
	html := l.Read("results/e/report.html")
	if strings.Contains(html, "no warnings") || strings.Contains(html, ">hidden</th>") {
		t.Error("the page denies its failure, or shows a parameter that was not chosen")
	}
	for _, want := range []string{
		"1 point failed", "slope*x", "normal(mean = 0, sd = 3)", "d.csv", "The run failed at 1 of the 2 points.", ">slope</th>",
		`href="./../../figures/e_estimates.pdf"`, `href="./../../results/e/summary.csv"`, "The share of proposals accepted",
	} {
		var found bool
		if _, html, found = strings.Cut(html, want); !found {
			t.Fatalf("the page lacks %q, or has it too early", want)
		}
	}
}
