package settings

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// sweptValues returns the values of a key at the points of a sweep.
func sweptValues(t *testing.T, sweep, key string, sets ...string) (x []float64) {
	t.Helper()
	_, points, err := Expand(mustParse(t, "[sweep]\n"+sweep, sets...), 2000)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range points {
		v, _ := p.Table.Get(key)
		number, _ := v.Number()
		x = append(x, number)
	}
	return x
}

func box(kind string, points int) string {
	return fmt.Sprintf("design = { kind = %q, points = %d }\n", kind, points) +
		"a = { from = 0, to = 1 }\nb = { from = 1e-8, to = 1, scale = 'log' }\nn = { from = 3, to = 6, whole = true }\n" +
		"narrow = { from = 1e6, to = 1000000.001 }\n"
}

// The numbers are those of SciPy's qmc.Sobol(19, scramble=False), times 1024.
func TestSobolAgreesWithSciPy(t *testing.T) {
	for point, want := range map[int][sobolDimensions]float64{
		682:  {1023, 261, 749, 451, 921, 263, 753, 303, 735, 669, 333, 275, 239, 987, 677, 753, 459, 411, 237},
		1023: {1, 771, 627, 149, 191, 449, 143, 633, 353, 871, 695, 37, 133, 681, 371, 475, 321, 897, 599},
	} {
		for coordinate := range want {
			x := make([]float64, 1024)
			sobol(x, coordinate, 0)
			if got := 1024 * x[point]; got != want[coordinate] {
				t.Errorf("coordinate %d of point %d is %v, not %v", coordinate, point, got, want[coordinate])
			}
		}
	}
}

func TestDesignsFillTheirStrata(t *testing.T) {
	evenly := func(what string, x []float64, cells int, cell func(i int) float64) {
		counts := make([]int, cells)
		for i := range x {
			counts[int(cell(i))]++
		}
		if slices.Min(counts) != 64/cells || slices.Max(counts) != 64/cells {
			t.Errorf("%s: the cells hold %v", what, counts)
		}
	}
	for _, kind := range []string{"latin", "sobol"} {
		values := func(key string) []float64 { return sweptValues(t, box(kind, 64), key) }
		a, b, n, narrow := values("a"), values("b"), values("n"), values("narrow")
		evenly(kind+", linear", a, 64, func(i int) float64 { return 64 * a[i] })
		evenly(kind+", log", b, 64, func(i int) float64 { return 8 * (math.Log10(b[i]) + 8) })
		evenly(kind+", whole", n, 4, func(i int) float64 { return n[i] - 3 })
		evenly(kind+", narrow", narrow, 64, func(i int) float64 { return 64000 * (narrow[i] - 1e6) })
		if kind == "sobol" {
			evenly("squares", a, 64, func(i int) float64 { return 8*math.Floor(8*a[i]) + math.Log10(b[i]) + 8 })
		}
	}
}

func TestTheKeysOfADesignAreUniformAndUnrelated(t *testing.T) {
	const points = 1600
	for _, kind := range []string{"random", "latin"} {
		a, n := sweptValues(t, box(kind, points), "a"), sweptValues(t, box(kind, points), "n")
		var counts [16]float64
		for i := range a {
			counts[4*int(4*a[i])+int(n[i])-3]++
		}
		chiSquared := 0.0
		for _, count := range counts {
			chiSquared += (count - points/16) * (count - points/16) / (points / 16)
		}
		if !(chiSquared < 37.7) { // the 0.999 quantile for 15 degrees of freedom
			t.Errorf("%s: the cells hold %v", kind, counts)
		}
	}
}

func TestEditsKeepADesignsPoints(t *testing.T) {
	for _, kind := range []string{"random", "latin", "sobol"} {
		b := func(sets ...string) []float64 { return sweptValues(t, box(kind, 8), "b", sets...) }
		first, crossed := b(), b("sweep.k=[1,2]")
		for what, holds := range map[string]bool{
			"another seed":  !slices.Equal(first, b("sweep.design.seed=2")),
			"a pinned key":  slices.Equal(first, b("a=7")) && slices.Equal(b("b=-2"), slices.Repeat([]float64{-2}, 8)),
			"another key":   slices.Equal(first, b("sweep.c={from=1,to=2}")),
			"a listed key":  len(crossed) == 16 && slices.Equal(first, slices.Compact(crossed)),
			"more points":   kind == "latin" || slices.Equal(first, b("sweep.design.points=20")[:8]),
			"all is pinned": len(b("a=1", "b=1", "n=1", "narrow=1")) == 1,
		} {
			if !holds {
				t.Errorf("%s: the points are wrong after %s", kind, what)
			}
		}
	}
}

// Cached results are found again only while a design keeps its values.
func TestDesignsAreTheSameInEveryVersion(t *testing.T) {
	for kind, want := range map[string]string{
		"random": "[0.269659 0.81891 0.307341]", "latin": "[0.697502 0.250443 0.646375]", "sobol": "[0.269659 0.769659 0.519659]",
	} {
		if got := fmt.Sprint(sweptValues(t, box(kind, 3), "a")); got != want {
			t.Errorf("%s gives %s, not %s", kind, got, want)
		}
	}
}

func TestBadDesignsAreRefused(t *testing.T) {
	const design = "design = { kind = 'sobol', points = 4 }\n"
	var wide strings.Builder
	for i := range sobolDimensions + 1 {
		fmt.Fprintf(&wide, "k%d = { from = 0, to = 1 }\n", i)
	}
	for text, want := range map[string]string{
		design + "a = [1, 2]":                                        "2: sweep.design: has no keys to choose",
		design + wide.String():                                       "2: sweep.design: a Sobol design spans at most 19 keys",
		design + "a = { from = 0 }":                                  "3: sweep.a: a range of a design needs from and to",
		design + "a = { from = 0, to = inf }":                        "3: sweep.a.to: must be",
		design + "a = { from = 0, to = 1, scale = 'log' }":           "3: sweep.a: a log range needs",
		design + "a = { from = 0.5, to = 3, whole = true }":          "3: sweep.a.whole: needs whole numbers",
		design + "a = { from = 0, to = 1 }\nb = 1\nzip = ['a', 'b']": `5: sweep.zip: a takes its values from the design`,
		"design = 'sobol'\na = { from = 0, to = 1 }":                 "2: sweep.design: must be a table",
		"design.kind = 'sobol'\na = { from = 0, to = 1 }":            "2: sweep.design: needs kind and points",
		box("random", 1e9):                                           "1: sweep: 1000000000 points are more than",
	} {
		_, _, err := Expand(mustParse(t, "[sweep]\n"+text), 10)
		wantError(t, err, "e.toml:"+want)
	}
	_, points, err := Expand(mustParse(t, "[sweep]\n"+design+"draws = { from = 10, to = 20 }"), 10)
	if err != nil {
		t.Fatal(err)
	}
	wantError(t, points[0].Table.Decode(&experiment{}), "e.toml:3: draws: must be a whole number", "whole = true")
}
