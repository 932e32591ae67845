package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func weights(rows int) []float64 {
	w := make([]float64, rows)
	for i := range w {
		w[i] = 1 / float64(i+1)
	}
	return w
}

// derivatives returns F, the columns of ∇F, and the Hessian of weightsᵀ·F.
func derivatives(t testing.TB, m *Model, u ...float64) (y []float64, jacobian, hessian [][]float64) {
	t.Helper()
	n, rows := m.Dims()
	y = make([]float64, rows)
	at, err := m.Linearize(y, u, nil)
	check(t, err)
	whole := mat.NewDense(rows, n, nil)
	check(t, at.(rto.Jacobianer).Jacobian(whole))
	for j := range n {
		unit, column := make([]float64, n), make([]float64, n)
		unit[j] = 1
		check(t, at.(rto.HessianApplier).ApplyHessian(column, weights(rows), unit))
		jacobian, hessian = append(jacobian, mat.Col(nil, j, whole)), append(hessian, column)
	}
	return y, jacobian, hessian
}

func span(rows int, from, to float64) []float64 { return floats.Span(make([]float64, rows), from, to) }

func TestDerivativesMatchDifferences(t *testing.T) {
	texts := []string{
		"a*(1 - exp(-b*x))", "(a + b*x)/(1 + a*x^2)", "x^b - a", "(a*x)^b", "a^(b*x)", "(a - x)^3*(b + x)^-2",
		"(a*x)^0.5 + (b*x)^2.5", "a*b/x", "a*b", "a", "x", "x/a - (x - b)*(b*x - x*b + a)",
	}
	texts = append(texts, "acosh(1 + a*b*x)", "if(x < 1, a*sqrt(1.01 - x)*b, log(b*(x - 0.99))*a^2)", "(x > 1 and a < b)*a*b")
	for name := range strings.FieldsSeq("exp expm1 log log10 log2 log1p sqrt cbrt abs sign erf erfc sin cos tan asin acos atan sinh cosh tanh asinh atanh") {
		texts = append(texts, name+"(a*b*x)")
	}
	for name := range strings.FieldsSeq("pow atan2 hypot min max") {
		texts = append(texts, name+"(a*x, b^2*x)", name+"(b*x, a)", name+"(a, b*x)")
	}
	// The rows fill two blocks and leave one over.
	const rows, h = 2*symbolic.Block + 1, 1e-6
	for _, text := range texts {
		m := mustCompile(t, text, span(rows, 0.8, 1.4)...)
		u := []float64{0.3, 0.9}
		_, jacobian, hessian := derivatives(t, m, u...)
		for j := range u {
			ahead, back := slices.Clone(u), slices.Clone(u)
			ahead[j] += h
			back[j] -= h
			yAhead, jAhead, _ := derivatives(t, m, ahead...)
			yBack, jBack, _ := derivatives(t, m, back...)
			for i := range rows {
				if want := (yAhead[i] - yBack[i]) / (2 * h); !near(jacobian[j][i], want, 1e-8) {
					t.Fatalf("%s: row %d, parameter %d: derivative %v, differences %v", text, i, j, jacobian[j][i], want)
				}
			}
			for k := range u {
				want := (floats.Dot(jAhead[k], weights(rows)) - floats.Dot(jBack[k], weights(rows))) / (2 * h)
				if !near(hessian[j][k], want, 1e-7) {
					t.Errorf("%s: Hessian(%d, %d) is %v, differences give %v", text, j, k, hessian[j][k], want)
				}
			}
		}
	}
}

func TestEdgeCases(t *testing.T) {
	for _, c := range []struct {
		text      string
		a, b, x   float64
		y, da, db float64
	}{
		{"(x - a)^2", 3, 0, 1, 4, 4, 0},
		{"(x - a)^2", 1, 0, 1, 0, 0, 0},
		{"(x - a)^20", 2, 0, 1, 1, 20, 0},
		{"a^x", -2, 0, 3, -8, 12, 0},
		{"a^x", 0, 0, 0, 1, 0, 0},
		{"a*x^2", 2, 0, -3, 18, 9, 0},
		{"a*x^b", 2, 0.5, 0, 0, 0, 0},
		{"(a*x)^b", 2, 0.5, 0, 0, 0, 0},
		{"(x/a)^b", 2, 0.5, 0, 0, 0, 0},
		{"sqrt(x)*b", 0, 2, 0, 0, 0, 0},
		{"sqrt(b*x)", 0, 2, 0, 0, 0, 0},
		{"1/(1 + (a/x)^b)", 2, 1.5, 0, 0, 0, 0},
		{"a*exp(-b/x)", 2, 1, 0, 0, 0, 0},
		{"exp(b*log(x))", 0, 2, 0, 0, 0, 0},
		{"a/(1 + exp(-b*x))", 2, 1, -1000, 0, 0, 0},
		{"tanh(a*x)", 1, 0, 1000, 1, 0, 0},
		{"if(x > 0, a*log(b*x), b)", 2, 3, -1, 3, 0, 1},
		{"if(x > 0, a*log(x), b)", 2, 3, 0, 3, 0, 1},
		{"if(a > 0, sqrt(a)*x, b*b)^2", -1, 3, 1, 81, 0, 108},
		{"if(a == b, x*a, x/(a - b))", 2, 2, 3, 6, 3, 0},
		{"if(x > 0 and log(a*x) < 1, a, b)", 2, 3, -1, 3, 0, 1},
		{"abs(a) + max(b, x)", 0, 1, 1, 1, 0, 0.5},
	} {
		// One row makes the data a scalar, which compiles differently.
		for _, x := range [][]float64{{c.x}, {c.x, c.x}} {
			y, jacobian, hessian := derivatives(t, mustCompile(t, c.text, x...), c.a, c.b)
			if !near(y[0], c.y, 1e-15) || !near(jacobian[0][0], c.da, 1e-15) || !near(jacobian[1][0], c.db, 1e-15) {
				t.Errorf("%+v: got %v with derivatives %v", c, y, jacobian)
			}
			if !finite(floats.Sum(slices.Concat(hessian...))) {
				t.Errorf("%+v: the Hessian is %v", c, hessian)
			}
		}
	}
}

func TestUndefinedStaysUndefined(t *testing.T) {
	for _, text := range []string{"log(a*x)", "(a + x)^b", "x*log(a)", "0*sqrt(a)", "1/(a + 1)", "exp(log(a) + x)", "(x - 2)^b", "log(a) < 1", "if(log(a) < x, 1, 2)", "not sqrt(a)"} {
		if y, _, _ := derivatives(t, mustCompile(t, text, 0, 1), -1, 0.5); finite(y[0]) {
			t.Errorf("%s = %v at a = -1, b = 0.5, x = 0", text, y[0])
		}
	}
}

func TestProductsInReusedStorage(t *testing.T) {
	const rows = symbolic.Block + 7
	x := span(rows, 0, 2)
	m := mustCompile(t, "a*exp(b*x)", x...)
	y, dy, du, w := make([]float64, rows), make([]float64, rows), make([]float64, 2), weights(rows)
	direction, batch := mat.NewDense(1, 2, []float64{2, -1}), mat.NewDense(1, rows, nil)
	var at rto.Linearization
	u := []float64{0, 0}
	step := func() {
		u[0]++
		u[1] -= 0.25
		at, _ = m.Linearize(y, u, at)
		_ = at.(rto.HessianApplier).ApplyHessian(du, w, u)
		_ = at.Apply(dy, direction.RawRowView(0))
		_ = at.ApplyAdjoint(du, w)
		_ = at.(rto.BatchApplier).ApplyBatch(batch, direction)
	}
	if allocations := testing.AllocsPerRun(3, step); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
	var gradient [2]float64
	for i, x := range x {
		e := math.Exp(u[1] * x)
		gradient[0] += w[i] * e
		gradient[1] += w[i] * u[0] * x * e
		if want := 2*e - u[0]*x*e; !near(y[i], u[0]*e, 1e-14) || !near(dy[i], want, 1e-14) || !near(batch.At(0, i), want, 1e-14) {
			t.Fatalf("row %d: value %v, product %v, batch %v; want %v, %v", i, y[i], dy[i], batch.At(0, i), u[0]*e, want)
		}
	}
	if !near(du[0], gradient[0], 1e-13) || !near(du[1], gradient[1], 1e-13) {
		t.Errorf("adjoint %v, want %v", du, gradient)
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// BenchmarkGauss compares the tape with the same function compiled by Go.
func BenchmarkGauss(b *testing.B) {
	u := []float64{98, 0.01, 100, 67, 23, 72, 179, 18}
	for _, rows := range []int{14, 250, 100000} {
		x, y := span(rows, 1, 250), make([]float64, rows)
		m := nistModel(b, gauss, len(u), x)
		b.Run(fmt.Sprint("go/", rows), func(b *testing.B) {
			for b.Loop() {
				for i, x := range x {
					y[i] = u[0]*math.Exp(-u[1]*x) + u[2]*math.Exp(-(x-u[3])*(x-u[3])/(u[4]*u[4])) + u[5]*math.Exp(-(x-u[6])*(x-u[6])/(u[7]*u[7]))
				}
			}
		})
		b.Run(fmt.Sprint("value/", rows), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_ = m.Evaluate(y, u)
			}
		})
		b.Run(fmt.Sprint("jacobian/", rows), func(b *testing.B) {
			var at rto.Linearization
			for b.Loop() {
				at, _ = m.Linearize(y, u, at)
				_ = at.Apply(y, u)
			}
		})
	}
}
