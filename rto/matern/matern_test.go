package matern

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

// scattered returns points in the unit cube, which a power above 1 crowds into a corner.
func scattered(dim, n int, power float64) Points {
	stream := random.New(1, "points", 0)
	points := Points{dim, make([]float64, n*dim)}
	for k := range points.Coordinates {
		points.Coordinates[k] = math.Pow(stream.Uniform(), power)
	}
	return points
}

func normals(n int, index uint64) []float64 {
	stream, v := random.New(1, "noise", index), make([]float64, n)
	stream.Normals(v)
	return v
}

func (p Points) at(i int) []float64 { return p.Coordinates[i*p.Dim:][:p.Dim] }

func TestCorrelation(t *testing.T) {
	// From mpmath's Bessel function, at these distances.
	sites := []site{{1e-9}, {1e-3}, {0.3}, {1}, {4}, {0}, {1e3}}
	for nu, want := range map[float64][]float64{
		0.1: {0.9848438407370709, 0.7597912421511511, 0.2560963497567251, 0.0955709460485056, 0.004003785067645214},
		0.5: {0.9999999980000001, 0.9980019986673331, 0.5488116360940264, 0.1353352832366127, 0.00033546262790251185},
		1:   {0.9999999999999999, 0.9999740641069689, 0.667630673973722, 0.13966747401529314, 5.3110989034455806e-05},
		2:   {1.0, 0.9999960001021985, 0.7508367878792055, 0.13921140423589792, 5.056392068643323e-06},
		3.7: {1.0, 0.9999972592652244, 0.7923334032444115, 0.13764141900013263, 4.2203160010587976e-07},
		10:  {1.0, 0.9999977777805555, 0.8207063777235921, 0.1359333682861681, 4.406816565031218e-09},
	} {
		got := make([]float64, len(sites))
		newCorrelation(nu, 1e-19).fill(got, &site{}, sites)
		want = append(want, 1, 0)
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("ν = %v: got %v, want %v", nu, got, want)
		}
	}
}

// closedForm is the correlation for ν = ½, 1½ and 2½.
func closedForm(o Options, distance float64) float64 {
	x := math.Sqrt(8*o.Smoothness) * distance / o.Length
	return map[float64]float64{0.5: 1, 1.5: 1 + x, 2.5: 1 + x + x*x/3}[o.Smoothness] * math.Exp(-x)
}

func TestCovariance(t *testing.T) {
	twice := scattered(2, 300, 1)
	twice.Coordinates = slices.Repeat(twice.Coordinates, 2)
	for name, points := range map[string]Points{
		"line": must(Grid([]int{500}, []float64{1})), "scattered 1": scattered(1, 500, 1),
		"strip": must(Grid([]int{16, 48}, []float64{2, 1})), "graded 2": scattered(2, 800, 3),
		"cube": must(Grid([]int{8, 8, 8}, []float64{1, 1, 1})), "scattered 3": scattered(3, 500, 1),
		"twice": twice, "one place": {3, make([]float64, 300)}, "one point": scattered(2, 1, 1),
	} {
		for _, o := range []Options{{0.05, 1.5, 0}, {0.4, 0.5, 0}, {0.4, 2.5, 0}, {3, 1.5, 0}, {1e6, 2.5, 0}} {
			p := must(must(Factorize(t.Context(), points, o)).Prior(0, 2))
			n, worst := points.Len(), 0.0
			column, half := make([]float64, n), make([]float64, n)
			for i := 0; i < n; i += 23 {
				clear(column)
				column[i] = 1
				p.ColorAdjoint(half, column)
				p.Color(column, half)
				for j, c := range column {
					worst = max(worst, math.Abs(c/4-closedForm(o, floats.Distance(points.at(i), points.at(j), 2))))
				}
			}
			v := normals(n, 0)
			p.Color(column, v)
			p.Whiten(half, column)
			if !(worst < 0.02) || !floats.EqualApprox(half, v, 1e-8) {
				t.Errorf("%s, %+v: the covariance is off by %v, or Whiten does not undo Color", name, o, worst)
			}
		}
	}
}

// A draw's differences between near points must have the right variance too,
// which a covariance within 0.02 would not ensure.
func TestSmallScales(t *testing.T) {
	points, o := must(Grid([]int{32, 32}, []float64{1, 1})), Options{Length: 5, Smoothness: 1.5}
	p := must(must(Factorize(t.Context(), points, o)).Prior(0, 1))
	stencil, half := make([]float64, 1024), make([]float64, 1024)
	want := 6 - 8*closedForm(o, 1.0/32) + 2*closedForm(o, 2.0/32)
	for i := 1; i < 1024; i += 36 {
		clear(stencil)
		stencil[i-1], stencil[i], stencil[i+1] = 1, -2, 1
		p.ColorAdjoint(half, stencil)
		if got := floats.Dot(half, half); !(math.Abs(got/want-1) < 0.02) {
			t.Errorf("point %d: a second difference has variance %v, want %v", i, got, want)
		}
	}
}

// An order that sweeps across the grid gives this field variances in the hundreds.
func TestVerySmoothFieldIsStable(t *testing.T) {
	f := must(newField(t.Context(), must(Grid([]int{56, 56}, []float64{1, 1})), Options{Length: 0.25, Smoothness: 10}))
	must(f.factorizeWithin(t.Context(), efforts()[:1], 0.02))
}

func TestAdjointAndMarkov(t *testing.T) {
	factor := must(Factorize(t.Context(), scattered(1, 300, 1), Options{Length: 0.3, Smoothness: 0.5}))
	if len(factor.Weights) > 2*300 || !(factor.Error < 1e-6) {
		t.Errorf("a Markov field has %d weights and an error of %v", len(factor.Weights), factor.Error)
	}
	p := must(must(Factorize(t.Context(), scattered(2, 300, 1), Options{Length: 0.3, Smoothness: 1})).Prior(7, 3))
	v, z, sv, sz := normals(300, 0), normals(300, 1), normals(300, 2), normals(300, 3)
	p.Color(sv, v)
	p.ColorAdjoint(sz, z)
	if !(math.Abs(floats.Dot(sv, z)-floats.Dot(v, sz)) < 1e-10) || p.Mean()[299] != 7 {
		t.Errorf("⟨Sv, z⟩ = %v but ⟨v, Sᵀz⟩ = %v", floats.Dot(sv, z), floats.Dot(v, sz))
	}
}

func TestOrderAndSearchAgainstBruteForce(t *testing.T) {
	f := must(newField(t.Context(), scattered(3, 200, 2), Options{Length: 1, Smoothness: 1}))
	distances := func(point int32, rank int) (all []float64) {
		for _, j := range f.order[:rank] {
			all = append(all, f.sites[point].squaredDistance(&f.sites[j]))
		}
		slices.Sort(all)
		return all
	}
	r := newRegression(f, efforts()[0])
	for rank := 1; rank < 200; rank += 9 {
		want := distances(f.order[rank], rank)
		for _, later := range f.order[rank:] {
			if distances(later, rank)[0] > (1+jitter)*want[0] {
				t.Fatalf("rank %d is not the farthest", rank)
			}
		}
		r.gather(rank)
		var got []float64
		for _, s := range r.nearby {
			got = append(got, s.squaredDistance(&f.sites[f.order[rank]]))
		}
		slices.Sort(got)
		if !slices.Equal(got, want[:min(rank, fewCandidates)]) {
			t.Fatalf("rank %d: found %v, want %v", rank, got, want)
		}
	}
}

func TestEffortGrowsUntilItIsEnough(t *testing.T) {
	f := must(newField(t.Context(), scattered(2, 300, 1), Options{Length: 0.4, Smoothness: 2.5}))
	ladder := []effort{{1, 0.45}, {1e-5, 0.45}}
	if factor := must(f.factorizeWithin(t.Context(), ladder, 1e-3)); len(factor.Weights) <= fewNeighbours*300 || factor.Error == 0 {
		t.Errorf("%d weights, with an error of %v", len(factor.Weights), factor.Error)
	}
	if _, err := f.factorizeWithin(t.Context(), ladder[:1], 1e-3); err == nil || !strings.Contains(err.Error(), "between points") {
		t.Errorf("got %v", err)
	}
}

func TestWorkersChangeNoBit(t *testing.T) {
	points := scattered(2, 700, 1)
	if !reflect.DeepEqual(must(Factorize(t.Context(), points, Options{0.3, 1, 1})), must(Factorize(t.Context(), points, Options{0.3, 1, 3}))) {
		t.Error("the factors differ")
	}
}

func TestGrid(t *testing.T) {
	want := must(NewPoints([]float64{0.5, 1.5, 0.5, 1.5}, []float64{0.25, 0.25, 0.75, 0.75}))
	if got := must(Grid([]int{2, 2}, []float64{2, 1})); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestErrors(t *testing.T) {
	points, ok := scattered(1, 5, 1), Options{Length: 1, Smoothness: 1}
	damaged := func(change func(*Factor)) error {
		factor := must(Factorize(t.Context(), points, ok))
		change(factor)
		return errorOf(factor.Prior(0, 1))
	}
	for says, err := range map[string]error{
		"have 0 coordinates":   errorOf(NewPoints()),
		"but 0 of x2":          errorOf(NewPoints([]float64{1}, nil)),
		"x2 of point 2 is NaN": errorOf(NewPoints([]float64{1, 2}, []float64{1, math.NaN()})),
		"but 1 sizes":          errorOf(Grid([]int{2, 2}, []float64{1})),
		"0 cells along x1":     errorOf(Grid([]int{0}, []float64{1})),
		"more than the limit":  errorOf(Grid([]int{4, math.MaxInt}, []float64{1, 1})),
		"there are 0 points":   errorOf(Factorize(t.Context(), Points{Dim: 2}, ok)),
		"length is 0":          errorOf(Factorize(t.Context(), points, Options{Smoothness: 1})),
		"smoothness is 11":     errorOf(Factorize(t.Context(), points, Options{Length: 1, Smoothness: 11})),
		"points 1 and 2":       errorOf(Factorize(t.Context(), points, Options{Length: 1e-200, Smoothness: 1})),
		"deviation is 0":       errorOf(new(Factor).Prior(0, 0)),
		"lengths do not agree": damaged(func(f *Factor) { f.Weights = f.Weights[1:] }),
		"does not come before": damaged(func(f *Factor) { f.Neighbours[0] = f.Order[4] }),
		"no point of its own":  damaged(func(f *Factor) { f.Order[4] = f.Order[0] }),
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	f := must(newField(ctx, points, ok))
	cancel()
	for _, err := range []error{errorOf(Factorize(ctx, points, ok)), errorOf(f.factorizeWithin(ctx, efforts(), tolerance))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

// BenchmarkField shows that the cost of a point hardly grows with their number.
func BenchmarkField(b *testing.B) {
	for _, dim := range []int{2, 3} {
		for _, n := range []int{10_000, 100_000} {
			points := scattered(dim, n, 1)
			var factor *Factor
			b.Run(fmt.Sprintf("%dD/%d/Factorize", dim, n), func(b *testing.B) {
				for b.Loop() {
					factor = must(Factorize(b.Context(), points, Options{Length: 0.2, Smoothness: 1}))
				}
				b.ReportMetric(float64(len(factor.Weights))/float64(n), "neighbours")
				b.ReportMetric(factor.Error, "error")
			})
			if factor == nil {
				continue
			}
			p, v, u := must(factor.Prior(0, 1)), normals(n, 0), make([]float64, n)
			for name, apply := range map[string]func(dst, x []float64){"Color": p.Color, "ColorAdjoint": p.ColorAdjoint, "Whiten": p.Whiten} {
				b.Run(fmt.Sprintf("%dD/%d/%s", dim, n, name), func(b *testing.B) {
					for b.Loop() {
						apply(u, v)
					}
				})
			}
		}
	}
}
