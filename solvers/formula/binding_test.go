package formula

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// trial has the parameters s, k[ann], k['b b'], k[cy] and a.
func trial(rows int) Binding {
	who := NewTextColumn("who", slices.Repeat([]string{"ann", "b b", "cy", "b b"}, rows)[:rows])
	return Binding{
		Rows:       rows,
		Parameters: []Parameter{{Name: "s"}, {Name: "k", By: &who}, {Name: "a"}},
		Constants:  []Constant{{Name: "c", Value: 0.25}},
		Columns:    []Column{{Name: "time (h)", Values: span(rows, 1, 2)}},
		Texts:      []TextColumn{who},
	}
}

func TestLabelsMatchTheFormulaWrittenOut(t *testing.T) {
	const rows = 300
	b, u := trial(rows), []float64{9, 0.3, 0.5, 0.7, 2}
	if want := []string{"s", "k[ann]", "k['b b']", "k[cy]", "a"}; !slices.Equal(b.Names(), want) {
		t.Errorf("the names are %v, want %v", b.Names(), want)
	}
	m, err := b.Bind(mustParse(t, "a*exp(-k*`time (h)`)*k[cy] + if(who != 'ann', c, 0)"))
	check(t, err)
	if want := []int{1, 2, 3, 4}; !slices.Equal(m.Uses(), want) {
		t.Errorf("it uses %v, want %v", m.Uses(), want)
	}
	columns := []Column{{Name: "x", Values: span(rows, 1, 2)}}
	for label := range 3 {
		indicator := make([]float64, rows)
		for row, index := range b.Texts[0].Index {
			if index == label {
				indicator[row] = 1
			}
		}
		columns = append(columns, Column{Name: fmt.Sprint("is", label), Values: indicator})
	}
	plain, err := New(mustParse(t, "a*exp(-(k0*is0 + k1*is1 + k2*is2)*x)*k2 + (1 - is0)/4"), []string{"s", "k0", "k1", "k2", "a"}, columns, rows)
	check(t, err)
	y, jacobian, hessian := derivatives(t, m, u...)
	wantY, wantJacobian, wantHessian := derivatives(t, plain, u...)
	got := slices.Concat(y, slices.Concat(jacobian...), slices.Concat(hessian...))
	if want := slices.Concat(wantY, slices.Concat(wantJacobian...), slices.Concat(wantHessian...)); !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("values and derivatives differ by %g", floats.Distance(got, want, 2))
	}

	at, err := m.Linearize(y, u, nil)
	check(t, err)
	du, batch := make([]float64, 5), mat.NewDense(2, rows, nil)
	check(t, at.Apply(y, u))
	check(t, at.ApplyAdjoint(du, weights(rows)))
	check(t, at.(rto.BatchApplier).ApplyBatch(batch, mat.NewDense(2, 5, slices.Concat(du, u))))
	clear(wantY)
	for j, column := range wantJacobian {
		floats.AddScaled(wantY, u[j], column)
		if want := floats.Dot(column, weights(rows)); !near(du[j], want, 1e-13) {
			t.Errorf("entry %d of the adjoint is %v, want %v", j, du[j], want)
		}
	}
	if !floats.EqualApprox(y, wantY, 1e-13) || !floats.EqualApprox(batch.RawRowView(1), wantY, 1e-13) {
		t.Error("a product differs from the matrix's")
	}
	if m.Evaluate(y, u[:4]) == nil || at.Apply(y[1:], u) == nil {
		t.Error("a wrong length was accepted")
	}
}

func TestScalarsAndValues(t *testing.T) {
	b, y := trial(3), []float64{0}
	m, err := b.BindScalar(mustParse(t, "k['b b']/k[ann] + c"))
	check(t, err)
	check(t, m.Evaluate(y, []float64{9, 2, 3, 9, 9}))
	if y[0] != 1.75 || !slices.Equal(m.Uses(), []int{1, 2}) {
		t.Errorf("got %v from the entries %v", y, m.Uses())
	}
	y, err = b.Values(mustParse(t, "`time (h)`*c + (who == 'cy')"))
	if want := []float64{0.25, 0.375, 1.5}; err != nil || !slices.Equal(y, want) {
		t.Errorf("got %v, %v; want %v", y, err, want)
	}
}

func TestMisusedNames(t *testing.T) {
	b := trial(4)
	bind := func(e *Expression) error { _, err := b.Bind(e); return err }
	scalar := func(e *Expression) error { _, err := b.BindScalar(e); return err }
	values := func(e *Expression) error { _, err := b.Values(e); return err }
	for _, c := range []struct {
		use        func(*Expression) error
		text, says string
	}{
		{bind, "who == 'bob'", "its labels are 'ann', 'b b', 'cy'"},
		{bind, "k[bob]", "its labels are 'ann', 'b b', 'cy'"},
		{bind, "a*who", "who == 'ann'"},
		{bind, "k == 'ann'", "not a text column"},
		{bind, "a*speed", "the parameters are s, k, a, c; the columns are `time (h)`, who"},
		{scalar, "1/k", "k[ann]"},
		{scalar, "a*`time (h)`", "is a data column"},
		{values, "a*c", "is a parameter"},
	} {
		if err := c.use(mustParse(t, c.text)); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", c.text, err, c.says)
		}
	}
}

// The basis and the Jacobian would each take 360 MB.
func TestMemoryIsBounded(t *testing.T) {
	const n, rows = 150, 300_000
	var terms []string
	for j := range n {
		terms = append(terms, fmt.Sprintf("b%d*(x + %[1]d)^2", j+1))
	}
	x, y, u, du := span(rows, 0, 1), make([]float64, rows), slices.Repeat([]float64{1}, n), make([]float64, n)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	at, err := nistModel(t, strings.Join(terms, " + "), n, x).Linearize(y, u, nil)
	check(t, err)
	check(t, at.ApplyAdjoint(du, slices.Repeat([]float64{1.0 / rows}, rows)))
	runtime.GC()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(at)
	if held := int64(after.HeapAlloc-before.HeapAlloc) >> 20; held > 280 {
		t.Errorf("the model holds %d MB", held)
	}
	if want := n*n + n + 1.0/3; !near(du[n-1], want, 1e-9) {
		t.Errorf("the mean of (x + %d)² is %v, want %v", n, du[n-1], want)
	}
}
