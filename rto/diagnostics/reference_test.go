package diagnostics

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A record is a row of a file that testdata/reference.R wrote.
type record struct {
	name  string
	value map[string]float64
}

func readRecords(t *testing.T, path string) (records []record) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s has %d rows: %v", path, len(rows), err)
	}
	for _, row := range rows[1:] {
		r := record{row[0], map[string]float64{}}
		for j := 1; j < len(row); j++ {
			if r.value[rows[0][j]], err = strconv.ParseFloat(row[j], 64); err != nil {
				t.Fatal(err)
			}
		}
		records = append(records, r)
	}
	return records
}

// lehmer is the R script's generator.
type lehmer int64

func (l *lehmer) uniform() float64 {
	*l = *l * 48271 % 2147483647
	return float64(*l) / 2147483648
}

// rebuild repeats the R script's arithmetic; the conversions forbid fusing.
func rebuild(c map[string]float64) [][]float64 {
	source := lehmer(1)
	chains := make([][]float64, int(c["chains"]))
	for number := range chains {
		var now float64
		for range int(c["length"]) {
			if source.uniform() >= c["stay"] {
				now = float64(c["phi"]*now) + (source.uniform() + source.uniform() + source.uniform() - 1.5)
			}
			x := now
			if c["power"] == 3 {
				x = float64(x * x * x)
			}
			if c["grid"] > 0 {
				x = math.Floor(x/c["grid"]) * c["grid"]
			}
			chains[number] = append(chains[number], x+c["apart"]*float64(number))
		}
	}
	return chains
}

func columns(s Summary) map[string]Value {
	return map[string]Value{
		"mean": {X: s.Mean}, "sd": {X: s.SD}, "q5": {X: s.Q05}, "q50": {X: s.Q50}, "q95": {X: s.Q95},
		"ess": s.ESS, "bulk": s.BulkESS, "tail": s.TailESS, "rhat": s.RHat, "mcse": s.MCSE, "sdmcse": s.SDMCSE,
	}
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func checkUndefined(t *testing.T, what string, got Value, reason string) {
	t.Helper()
	if got.Reason != reason || !math.IsNaN(got.X) {
		t.Errorf("%s is %#v, want undefined because %s", what, got, reason)
	}
}

func TestChainsMatchPosterior(t *testing.T) {
	// Where we decline to give a number. R gives one for some of these.
	all := []string{"ess", "bulk", "tail", "rhat", "mcse", "sdmcse"}
	declined := map[string]struct {
		reason  string
		columns []string
	}{
		"thirteen":       {tied, []string{"tail"}},
		"seven":          {tooFew, []string{"bulk", "tail", "mcse", "sdmcse"}},
		"five":           {tooFew, []string{"ess", "bulk", "tail", "mcse", "sdmcse"}},
		"two":            {tooFew, all},
		"constant":       {neverMoved, all},
		"constant apart": {neverMoved, all},
	}
	var w Workspace // shared, so that stale buffers would show
	for _, r := range readRecords(t, "testdata/chains.csv") {
		chains := rebuild(r.value)
		s := w.Summarize(chains)
		for column, got := range columns(s) {
			if d := declined[r.name]; slices.Contains(d.columns, column) {
				checkUndefined(t, r.name+": "+column, got, d.reason)
			} else if !near(got.X, r.value[column], 1e-9) || !got.Defined() {
				t.Errorf("%s: %s is %v, R has %v", r.name, column, got, r.value[column])
			}
		}
		if ess := ESS(chains...); ess.String() != s.ESS.String() {
			t.Errorf("%s: ESS gives %v, Summarize %v", r.name, ess, s.ESS)
		}
	}
}

func TestWeightsMatchLoo(t *testing.T) {
	declined := map[string]string{"too few": tooFew, "equal": EqualWeights} // loo has k = Inf
	for _, r := range readRecords(t, "testdata/weights.csv") {
		source := lehmer(1)
		logWeights := make([]float64, int(r.value["draws"]))
		for i := range logWeights {
			logWeights[i] = math.Inf(-1)
			if source.uniform() >= r.value["zero"] {
				logWeights[i] = -r.value["k"]*math.Log(source.uniform()) - 3000
			}
		}
		got := Importance(logWeights)
		if !near(got.ESS.X, r.value["ess"], 1e-9) {
			t.Errorf("%s: ESS is %v, R has %v", r.name, got.ESS, r.value["ess"])
		}
		if reason, ok := declined[r.name]; ok {
			checkUndefined(t, r.name+": k", got.ParetoK, reason)
		} else if !near(got.ParetoK.X, r.value["pareto"], 1e-9) {
			t.Errorf("%s: k is %v, R has %v", r.name, got.ParetoK, r.value["pareto"])
		}
	}
}
