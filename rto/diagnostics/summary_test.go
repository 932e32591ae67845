package diagnostics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// autoregression returns a source of a stationary AR(1) chain with unit
// variance and integrated autocorrelation time tau.
func autoregression(tau float64, seed uint64) func() float64 {
	source := rand.New(rand.NewPCG(seed, 1))
	phi := (tau - 1) / (tau + 1)
	x, kick := source.NormFloat64(), math.Sqrt(1-phi*phi)
	return func() float64 {
		x = phi*x + kick*source.NormFloat64()
		return x
	}
}

func take(next func() float64, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = next()
	}
	return x
}

func mapped(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}

func TestSummaryIgnoresShiftAndScale(t *testing.T) {
	// On this grid every shift and scaling below is exact.
	x := mapped(take(autoregression(5, 1), 2001), func(x float64) float64 { return math.Round(x*256) / 256 })
	want := Summarize(x)
	for _, c := range []struct{ shift, scale float64 }{{0x1p20, 0x1p-24}, {1, 0x1p-44}, {0, 0x1p-900}, {0, 0x1p1021}} {
		got := Summarize(mapped(x, func(x float64) float64 { return c.shift + c.scale*x }))
		if !near(got.Mean, c.shift+c.scale*want.Mean, 1e-13) {
			t.Errorf("%+v: mean %v", c, got.Mean)
		}
		for column, unit := range map[string]float64{"sd": c.scale, "mcse": c.scale, "sdmcse": c.scale, "ess": 1, "bulk": 1, "tail": 1, "rhat": 1} {
			if g, w := columns(got)[column].X/unit, columns(want)[column].X; !near(g, w, 1e-10) {
				t.Errorf("%+v: %s is %v, want %v", c, column, g, w)
			}
		}
	}
}

func TestUndefinedSummaries(t *testing.T) {
	good := take(autoregression(1, 2), 100)
	with := func(i int, x float64) []float64 { return slices.Replace(slices.Clone(good), i, i+1, x) }
	still := slices.Repeat([]float64{0.1}, 100)
	for _, c := range []struct {
		chains [][]float64
		reason string
	}{
		{nil, tooFew},
		{[][]float64{{}}, tooFew},
		{[][]float64{{3}}, tooFew},
		{[][]float64{good, good[1:]}, unequalLengths},
		{[][]float64{with(0, math.NaN())}, notFinite},
		{[][]float64{good, with(50, math.NaN())}, notFinite},
		{[][]float64{with(99, math.Inf(-1))}, notFinite},
		{[][]float64{good, still}, neverMoved},
		{[][]float64{slices.Concat(good[:1], still[1:])}, stuck},
		{[][]float64{slices.Concat(still[:51], good[51:])}, stuck},
	} {
		s := Summarize(c.chains...)
		for _, v := range []Value{s.ESS, s.BulkESS, s.TailESS, s.RHat, s.MCSE, s.SDMCSE, ESS(c.chains...)} {
			checkUndefined(t, "a diagnostic", v, c.reason)
		}
	}
	if s := Summarize(still); s.Mean != 0.1 || s.SD != 0 || s.Q05 != 0.1 {
		t.Errorf("a constant chain has %+v", s)
	}
	checkUndefined(t, "ESS", ESS(slices.Repeat([]float64{1, 2}, 50)), alternates)
	checkUndefined(t, "tail ESS", Summarize(mapped(good, func(x float64) float64 { return min(x, 0.5) })).TailESS, tied)
	checkUndefined(t, "R-hat", Summarize(slices.Concat(still[:50], make([]float64, 50))).RHat, tied)
}

func TestRankingSortsAnything(t *testing.T) {
	x := take(autoregression(1, 3), 3000)
	for name, f := range map[string]func(float64) float64{
		"normal":    func(x float64) float64 { return x },
		"ties":      math.Round,
		"outliers":  func(x float64) float64 { return math.Exp(100 * x) },
		"clusters":  func(x float64) float64 { return math.Round(x) - 1e-12*x },
		"subnormal": func(x float64) float64 { return 1e-320 * x },
		"huge":      func(x float64) float64 { return math.MaxFloat64 * math.Sin(x) },
	} {
		y := mapped(x, f)
		var r ranking
		r.sort(y, slices.Min(y), slices.Max(y))
		if !slices.Equal(r.sorted, slices.Sorted(slices.Values(y))) {
			t.Errorf("%s: not sorted", name)
		}
		for i, at := range r.origin {
			if y[at] != r.sorted[i] {
				t.Fatalf("%s: rank %d has the wrong origin", name, i)
			}
		}
	}
}

func TestAutocorrelationMatchesItsDefinition(t *testing.T) {
	x := take(autoregression(200, 4), directLags+177)
	mean := Summarize(x).Mean
	product := func(lag int) (sum float64) {
		for i := lag; i < len(x); i++ {
			sum += (x[i] - mean) * (x[i-lag] - mean)
		}
		return sum
	}
	rho := Autocorrelation(x, 10000)
	if len(rho) != len(x) || len(Autocorrelation(x, 5)) != 6 || len(Autocorrelation(nil, 5)) != 0 {
		t.Fatal("the number of lags is wrong")
	}
	for lag, got := range rho {
		if want := product(lag) / product(0); !(math.Abs(got-want) < 1e-12) {
			t.Fatalf("lag %d: %v, want %v", lag, got, want)
		}
	}
	if rho := Autocorrelation([]float64{0.1, 0.1, 0.1}, 1); !math.IsNaN(rho[1]) {
		t.Errorf("a constant chain has the autocorrelation %v", rho)
	}
}

func TestSummarizeDoesNotAllocate(t *testing.T) {
	var w Workspace
	for _, tau := range []float64{1, 50000} {
		chains := [][]float64{take(autoregression(tau, 5), 5001)}
		if n := testing.AllocsPerRun(3, func() { w.Summarize(chains) }); n != 0 {
			t.Errorf("τ = %v: %v allocations", tau, n)
		}
	}
}

func BenchmarkSummarize(b *testing.B) {
	for _, c := range []struct {
		draws      int
		acceptance float64
	}{{5000, 0.95}, {5000, 0.3}, {5000, 0.01}, {1000000, 0.95}} {
		b.Run(fmt.Sprintf("draws=%d/acceptance=%v", c.draws, c.acceptance), func(b *testing.B) {
			// Many components, so that the processor cannot learn the branches.
			components := make([][]float64, max(1, 200000/c.draws))
			source := rand.New(rand.NewPCG(1, 2))
			for j := range components {
				var x float64
				components[j] = take(func() float64 {
					if source.Float64() < c.acceptance {
						x = source.NormFloat64()
					}
					return x
				}, c.draws)
			}
			var w Workspace
			w.Summarize(components[:1])
			for j := 0; b.Loop(); j = (j + 1) % len(components) {
				w.Summarize(components[j : j+1])
			}
		})
	}
}
