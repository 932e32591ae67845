package prior

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
)

func newFormula(text string, parameters []string, x ...float64) *formula.Model {
	return must(formula.New(must(formula.Parse(text)), parameters, []formula.Column{{Name: "x", Values: x}}, len(x)))
}

func fiveParameters() *formula.Model {
	return newFormula("sin(a*x + b)*c + d^2*x*exp(e/9)", []string{"a", "b", "c", "d", "e"}, 0.5, 1, 2)
}

// valuesOnly hides a model's derivatives.
type valuesOnly struct{ rto.Model }

// productsOnly hides the optional abilities of a model's linearization.
type productsOnly struct{ rto.Differentiable }

func (p productsOnly) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	at, err := p.Differentiable.Linearize(y, u, nil)
	return struct{ rto.Linearization }{at}, err
}

func linearize(model rto.Model, z []float64) rto.Linearization {
	_, m := model.Dims()
	return must(model.(rto.Differentiable).Linearize(make([]float64, m), z, nil))
}

func agree(t *testing.T, what string, err error, got, want []float64) {
	t.Helper()
	if err != nil || !(floats.Distance(got, want, 2) <= 1e-7*floats.Norm(want, 2)) {
		t.Errorf("%s: got %v, %v; want %v", what, got, err, want)
	}
}

func TestChainRule(t *testing.T) {
	transform, inner := oneOfEach(), fiveParameters()
	z, dz, w := []float64{0.3, -0.4, 1.1, 0.8, -1.5}, []float64{1, 0.5, -2, 0.7, 1.3}, []float64{1, -2, 0.5}
	difference := func(size int, f func(dst, z []float64) error) []float64 {
		const h = 1e-6
		ahead, back := make([]float64, size), make([]float64, size)
		if err := errors.Join(f(ahead, floats.AddScaledTo(make([]float64, 5), z, h, dz)), f(back, floats.AddScaledTo(make([]float64, 5), z, -h, dz))); err != nil {
			t.Fatal(err)
		}
		return floats.ScaleTo(ahead, 1/(2*h), floats.SubTo(ahead, ahead, back))
	}
	slope := difference(3, func(y, z []float64) error {
		transform.ToUser(z, z)
		return inner.Evaluate(y, z)
	})
	for name, inner := range map[string]rto.Model{"exact": inner, "products": productsOnly{inner}, "differenced": valuesOnly{inner}} {
		model := transform.Compose(inner)
		at, dy, gradient := linearize(model, z), make([]float64, 3), make([]float64, 5)
		agree(t, name+" values", nil, difference(3, model.Evaluate), slope)
		agree(t, name+" product", at.Apply(dy, dz), dy, slope)
		err := at.ApplyAdjoint(gradient, w)
		agree(t, name+" adjoint", err, []float64{floats.Dot(gradient, dz)}, []float64{floats.Dot(w, slope)})
		clear(dy)
		agree(t, name+" batch", at.(rto.BatchApplier).ApplyBatch(mat.NewDense(1, 3, dy), mat.NewDense(1, 5, dz)), dy, slope)

		whole, hasJacobian := at.(rto.Jacobianer)
		second, hasHessian := at.(rto.HessianApplier)
		if hasJacobian != (name != "products") || hasHessian != (name == "exact") {
			t.Fatalf("%s: Jacobian %v, Hessian %v", name, hasJacobian, hasHessian)
		}
		if hasJacobian {
			jacobian := mat.NewDense(3, 5, nil)
			err := whole.Jacobian(jacobian)
			mat.NewVecDense(3, dy).MulVec(jacobian, mat.NewVecDense(5, dz))
			agree(t, name+" Jacobian", err, dy, slope)
		}
		if hasHessian {
			want := difference(5, func(dst, z []float64) error { return linearize(model, z).ApplyAdjoint(dst, w) })
			agree(t, name+" Hessian", second.ApplyHessian(gradient, w, dz), gradient, want)
		}
	}
}

func TestComposeDoesNotAllocate(t *testing.T) {
	model := oneOfEach().Compose(fiveParameters()).(rto.Differentiable)
	y, z, dz := make([]float64, 3), make([]float64, 5), make([]float64, 5)
	jacobian, products := mat.NewDense(3, 5, nil), mat.NewDense(3, 3, nil)
	var at rto.Linearization
	allocations := testing.AllocsPerRun(10, func() {
		at = must(model.Linearize(y, z, at))
		_ = at.Apply(y, z)
		_ = at.(rto.Jacobianer).Jacobian(jacobian)
		_ = at.(rto.BatchApplier).ApplyBatch(products, jacobian)
		_ = at.(rto.HessianApplier).ApplyHessian(dz, y, z)
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// guarded is a model that fails the test if it is run outside the support.
type guarded struct {
	rto.Model
	t         *testing.T
	transform Transform
}

func (g guarded) Evaluate(y, theta []float64) error {
	if _, err := g.transform.FromUser(theta); err != nil {
		g.t.Error(err)
	}
	return g.Model.Evaluate(y, theta)
}

func TestDifferencesInTheTails(t *testing.T) {
	for _, c := range []struct {
		text  string
		prior Marginal
		z     []float64
	}{
		{"exp(a*x)", must(Uniform(1, 2)), []float64{-30, -9, -5, 0, 5, 9, 30}},
		{"sin(a*x)", must(Uniform(0, 1)), []float64{-30, -6, 6}},
		{"exp(a - 100)", must(Uniform(100, 100.0001)), []float64{-9, 0, 1, 9}},
		{"log(a*x)", must(Lognormal(0, 10)), []float64{-30, 0, 30}},
		{"exp(-1000*a)", must(Uniform(0, 1e3)), []float64{-4.7}},
		{"exp(-1000*a)", must(Laplace(0, 1e10)), []float64{0, 1e-25, 1e-13}},
		{"1 - exp(-a*x)", must(Normal(0, 1)), []float64{0, 1e-17, 1e-12}},
		{"1e3 + sin(a)", must(Normal(0, 10)), []float64{0, 1e-9, 0.1}},
	} {
		transform, inner := Transform{c.prior}, newFormula(c.text, []string{"a"}, 1.5)
		for _, z := range c.z {
			got, want := []float64{0}, []float64{0}
			err := errors.Join(
				linearize(transform.Compose(guarded{inner, t, transform}), []float64{z}).Apply(got, []float64{1}),
				linearize(transform.Compose(inner), []float64{z}).Apply(want, []float64{1}))
			if err != nil || !near(got[0], want[0], 1e-6) {
				t.Errorf("%s under %+v at z = %v: got %v, %v; want %v", c.text, c.prior, z, got, err, want)
			}
		}
	}
}

func TestOverflowIsUndefined(t *testing.T) {
	transform := Transform{must(Lognormal(0, 1))}
	model := transform.Compose(guarded{newFormula("a", []string{"a"}, 1), t, transform}).(rto.Differentiable)
	y, z := []float64{0}, []float64{1000}
	if _, err := model.Linearize(y, z, nil); !errors.Is(err, rto.ErrUndefined) || !errors.Is(model.Evaluate(y, z), rto.ErrUndefined) {
		t.Errorf("got %v", err)
	}
}
