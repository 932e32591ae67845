package prior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

var inf = math.Inf(1)

func cut(p Marginal, lower, upper float64) Marginal { return must(p.Truncate(lower, upper)) }

// assorted returns every kind whole, and cut in its middle, far in each tail and
// to a sliver.
func assorted() []Marginal {
	var all []Marginal
	for _, p := range []Marginal{
		must(Normal(1, 2)), must(Normal(1, 0.01)), must(Lognormal(-1, 0.5)), must(Laplace(1, 2)), must(Laplace(0.001, 2)),
		must(Uniform(-300, 400)), must(LogUniform(1e-8, 1e3)),
		must(Exponential(2)), must(Gamma(0.3, 2)), must(Gamma(2.5, 2)), must(Gamma(400, 0.01)),
		must(Cauchy(0, 2)), must(StudentT(0.7, 1, 2)), must(StudentT(3, 1, 2)), must(StudentT(200, 1, 2)),
	} {
		all = append(all, p, cut(p, 0, inf), cut(p, 0.5, 3), cut(p, 200, inf), cut(p, -inf, 1e-4), cut(p, 0.9995, 1.0005))
		if lower, _ := p.Support(); lower < 0 {
			all = append(all, cut(p, -inf, -200), cut(p, -1e-9, 0))
		}
	}
	return all
}

func TestFarTails(t *testing.T) {
	// T(−37), T(0.3) and T(37), by bisection on mpmath's distribution functions at 60 digits.
	for _, c := range []struct {
		p    Marginal
		want [3]float64
	}{
		{must(Exponential(2)), [3]float64{1.1451142445049154e-299, 1.9242056363377014, 1378.0611711537813}},
		{must(Gamma(2.5, 2)), [3]float64{6.498124196038521e-120, 5.285076492149767, 1397.1432114121483}},
		{must(Gamma(400, 1)), [3]float64{28.494997137276254, 405.69383451061026, 1651.0569238653884}},
		{must(Cauchy(0, 1)), [3]float64{-5.559443308146261e+298, 0.38835753857297634, 5.559443308146261e+298}},
		{must(StudentT(3, 0, 1)), [3]float64{-5.774849134869725e+99, 0.3284275609724134, 5.774849134869725e+99}},
		{must(StudentT(200, 0, 1)), [3]float64{-435.2584189104552, 0.3004090987366726, 435.2584189104552}},
		{cut(must(Cauchy(0, 1)), 0, inf), [3]float64{8.99370624514417e-300, 1.4611210622660877, 1.1118886616292522e+299}},
		{cut(must(Normal(3, 2)), 0, inf), [3]float64{8.250711891325331e-299, 3.7353257697090902, 77.00373466586049}},
		{cut(must(Normal(-1e6, 1)), 0, inf), [3]float64{5.725571222518851e-306, 9.621028181674257e-07, 0.00068903058533882}},
		{cut(must(Normal(50, 1)), -1, 0), [3]float64{-1.0, -0.009623431197875724, -1.1446567473657082e-301}},
		{cut(must(Gamma(3, 1)), 2000, inf), [3]float64{2000.0, 2000.9630651702394, 2689.6228367633557}},
		{cut(must(Gamma(100, 1)), 0, 1e-5), [3]float64{1.0176024531316457e-08, 9.951974671255141e-06, 1e-05}},
	} {
		for i, z := range []float64{-37, 0.3, 37} {
			if theta, _, _ := c.p.At(z); !near(theta, c.want[i], 1e-12) {
				t.Errorf("%+v: T(%v) = %v, want %v", c.p, z, theta, c.want[i])
			}
		}
	}
}

func TestAgainstGonum(t *testing.T) {
	type distribution interface {
		CDF(float64) float64
		LogProb(float64) float64
	}
	for p, d := range map[Marginal]distribution{
		{}:                         distuv.UnitNormal,
		must(Normal(1, 2)):         distuv.Normal{Mu: 1, Sigma: 2},
		must(Lognormal(1, 2)):      distuv.LogNormal{Mu: 1, Sigma: 2},
		must(Uniform(-1, 2)):       distuv.Uniform{Min: -1, Max: 2},
		must(Laplace(1, 2)):        distuv.Laplace{Mu: 1, Scale: 2},
		must(Exponential(4)):       distuv.Exponential{Rate: 0.25},
		must(Gamma(0.02, 4)):       distuv.Gamma{Alpha: 0.02, Beta: 0.25},
		must(Gamma(7, 4)):          distuv.Gamma{Alpha: 7, Beta: 0.25},
		must(Gamma(1e4, 4)):        distuv.Gamma{Alpha: 1e4, Beta: 0.25},
		must(Cauchy(1, 2)):         distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 1},
		must(StudentT(0.1, 1, 2)):  distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 0.1},
		must(StudentT(4, 1, 2)):    distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 4},
		must(StudentT(5000, 1, 2)): distuv.StudentsT{Mu: 1, Sigma: 2, Nu: 5000},
	} {
		for z := -4.05; z < 4; z += 0.1 {
			theta, _, _ := p.At(z)
			if !near(d.CDF(theta), distuv.UnitNormal.CDF(z), 1e-9) || !near(math.Exp(p.LogDensity(theta)), math.Exp(d.LogProb(theta)), 1e-9) {
				t.Errorf("%+v at z = %v: CDF %v and log density %v", d, z, d.CDF(theta), p.LogDensity(theta))
			}
		}
	}
}

func TestDensityIntegratesToProbability(t *testing.T) {
	for _, p := range assorted() {
		for z := -3.0; z < 3; z += 0.5 {
			from, _, _ := p.At(z)
			to, _, _ := p.At(z + 0.5)
			if p.family == laplace && from < p.a && p.a < to {
				continue // the rule is not accurate across the kink
			}
			got := quad.Fixed(func(theta float64) float64 { return math.Exp(p.LogDensity(theta)) }, from, to, 100, nil, 0)
			if want := distuv.UnitNormal.CDF(z+0.5) - distuv.UnitNormal.CDF(z); !near(got, want, 1e-9+1e-15*math.Abs(to)/(to-from)) {
				t.Errorf("%+v: probability %v above z = %v, want %v", p, got, z, want)
			}
		}
	}
}

// agrees reports whether a derivative matches a central difference, as far as
// the rounding of the two values lets one tell.
func agrees(derivative, ahead, behind, step float64) bool {
	return math.Abs(derivative-(ahead-behind)/(2*step)) <= 1e-5*math.Abs(derivative)+1e-11*math.Abs(ahead)/step+tiny/step
}

func TestInverseAndDerivativesEverywhere(t *testing.T) {
	const h = 1e-5
	for _, p := range assorted() {
		lower, upper := p.Support()
		for z := -37.0; z <= 37; z += 0.27 {
			theta, slope, curvature := p.At(z)
			if math.Abs(theta) > 1e300 || math.Abs(theta) < 1e-300 {
				continue
			}
			if !(lower < theta && theta < upper) {
				t.Fatalf("%+v: T(%v) = %v", p, z, theta)
			}
			if back := p.Invert(theta); !(math.Abs(back-z) < 1e-10+1e-14*math.Abs(theta)/slope) {
				t.Fatalf("%+v: z = %v comes back as %v", p, z, back)
			}
			ahead, slopeAhead, _ := p.At(z + h)
			behind, slopeBehind, _ := p.At(z - h)
			if !agrees(slope, ahead, behind, h) || !agrees(curvature, slopeAhead, slopeBehind, h) {
				t.Fatalf("%+v: at z = %v, T′ = %v and T″ = %v disagree with differences", p, z, slope, curvature)
			}
		}
	}
}

func TestPartials(t *testing.T) {
	for _, p := range assorted() {
		a, b := p.Arguments()
		moved := func(z, da, db float64) float64 {
			q, ok := p.With(a+da, b+db)
			if !ok {
				t.Fatalf("%+v cannot move", p)
			}
			theta, _, _ := q.At(z)
			return theta
		}
		da, db := 1e-5*min(1, b), 1e-5*b
		if p.family == uniform {
			da = 1e-5 * math.Abs(a)
		}
		for _, z := range []float64{-20, -6, -2.6, -1, 0.1, 2, 3, 7, 20} {
			theta, slope, dLocation, dScale := p.Partials(z)
			if wantTheta, wantSlope, _ := p.At(z); theta != wantTheta || slope != wantSlope {
				t.Errorf("%+v: Partials and At differ at %v", p, z)
			}
			if math.Abs(dLocation)+math.Abs(dScale) < 1e-11*distuv.UnitNormal.CDF(-math.Abs(z)) && p.upper-p.lower == 1e-9 {
				continue // in the thinnest sliver the partials are zero, but for the rounding of the edges' weights
			}
			if !agrees(dLocation, moved(z, da, 0), moved(z, -da, 0), da) || !agrees(dScale, moved(z, 0, db), moved(z, 0, -db), db) {
				t.Errorf("%+v: at z = %v, partials %v and %v disagree with differences", p, z, dLocation, dScale)
			}
		}
	}
}

func TestWildArgumentsEnd(t *testing.T) {
	for _, p := range assorted() {
		lower, upper := p.Support()
		for _, z := range []float64{-1e300, -1e3, -39, 39, 1e3, 1e300} {
			if theta, _, _ := p.At(z); finite(theta) && !(lower < theta && theta < upper) {
				t.Errorf("%+v: T(%v) = %v", p, z, theta)
			}
		}
		if theta, _, _ := p.At(math.NaN()); !math.IsNaN(theta) || !math.IsNaN(p.Invert(lower)) || p.LogDensity(upper) != -inf {
			t.Errorf("%+v: T(NaN) = %v, or an end counts as inside", p, theta)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	all := assorted()
	if n := testing.AllocsPerRun(1, func() {
		for _, p := range all {
			q, _ := p.With(p.Arguments())
			theta, _, _, _ := q.Partials(0.3)
			q.At(q.Invert(theta) + q.LogDensity(theta))
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestWrongLengthsPanic(t *testing.T) {
	for name, f := range map[string]func(dst, x []float64){
		"ToUser": Transform{{}}.ToUser, "Color": Standard(1).Color, "Whiten": Standard(1).Whiten,
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			f(make([]float64, 2), make([]float64, 1))
		})
	}
}

func BenchmarkAt(b *testing.B) {
	for name, p := range map[string]Marginal{
		"normal": must(Normal(1, 2)), "lognormal": must(Lognormal(1, 2)), "exponential": must(Exponential(1)),
		"gamma": must(Gamma(3, 1)), "student": must(StudentT(4, 0, 1)),
		"half-normal": cut(must(Normal(0, 1)), 0, inf), "half-Cauchy": cut(must(Cauchy(0, 1)), 0, inf),
	} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				p.At(float64(i%64-32) / 16)
			}
		})
	}
}
