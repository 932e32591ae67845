package formula

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// compile binds the parameters a and b, and the column x.
func compile(text string, x ...float64) (*Model, error) {
	e, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return New(e, []string{"a", "b"}, []Column{{Name: "x", Values: x}}, len(x))
}

func mustCompile(t testing.TB, text string, x ...float64) *Model {
	t.Helper()
	m, err := compile(text, x...)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return m
}

func near(got, want, tolerance float64) bool {
	return got == want || finite(want) && math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestGrammar(t *testing.T) {
	for text, want := range map[string]float64{ // at a = 2, b = 3, x = 5
		"a + b*x":                   17,
		"a - b - x":                 -6,
		"x / a / a":                 1.25,
		"a^b^a":                     512,
		"a**b**a":                   512,
		"-a^2":                      -4,
		"(-a)^2":                    4,
		"a^-b":                      0.125,
		"a^-a*b":                    0.75,
		"a*-b":                      -6,
		"- -+a":                     2,
		"1.5e1 + .5 + 2.E-1":        15.7,
		"pi + π":                    2 * math.Pi,
		"ln(exp(a))":                2,
		"arctan(a - 1)":             math.Pi / 4,
		"max(a, x) - min(a, b)":     3,
		"pow(x,\r\n\ta)":            25,
		"1 + a < b or x >= 5":       1,
		"not a == 2 or b != 3":      0,
		"a > b and b > x or a <= 2": 1,
		"if(a - 2, 1, `x`)":         5,
		"a^17 + x^0 + b^0":          131074,
	} {
		y := []float64{0}
		if err := mustCompile(t, text, 5).Evaluate(y, []float64{2, 3}); err != nil || !near(y[0], want, 1e-14) {
			t.Errorf("%s = %v, %v; want %v", text, y[0], err, want)
		}
	}
}

func TestVariables(t *testing.T) {
	e, err := Parse("β₁*exp(-κ*Sepal.Length) + pi*β₁ + max + 温度 + ('a' == `the arm`)")
	if err != nil {
		t.Fatal(err)
	}
	want := []Variable{
		{Name: "β₁", Position: 1}, {Name: "κ", Position: 9}, {Name: "Sepal.Length", Position: 11},
		{Name: "max", Position: 35}, {Name: "温度", Position: 41}, {Name: "the arm", Position: 54, Text: true},
	}
	if got := e.Variables(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		text     string
		position int
		says     string
	}{
		{"  ", 1, "empty"},
		{"2x", 2, "2*x"},
		{"2e", 2, "2*e"},
		{"(a)(b)", 4, "operator is missing"},
		{"exp[-a]", 4, "round brackets"},
		{"1 − a", 3, "plain minus"},
		{"x²", 2, "x^2"},
		{"x.^2", 2, "each row"},
		{"y = a*x", 3, "right-hand side"},
		{"a + epx(x)", 5, "did you mean exp?"},
		{"np.exp(x)", 1, "did you mean exp?"},
		{"a(1 + x)", 1, "a*(...)"},
		{"sin x", 5, "sin(x)"},
		{"a*exp", 3, "exp(...)"},
		{"e^x", 1, "exp(...)"},
		{"a*X", 3, "did you mean x?"},
		{"a*speed", 3, "the parameters are a, b; the columns are x"},
		{"a*(1 + x", 3, "never closed"},
		{"a)", 2, "closes nothing"},
		{"a* ", 3, "ends too soon"},
		{"a*/b", 3, "found /"},
		{"exp()", 5, "found )"},
		{"0,5*a", 2, "decimals"},
		{"log(x, 2)", 1, "one argument"},
		{"min(x)", 1, "two arguments"},
		{"a < x < b", 7, "chained"},
		{"a > 0 && b > 0", 7, "with and"},
		{"if(a, b)", 1, "three arguments"},
		{"a*`x", 3, "never closed"},
		{"a*'x y'", 3, "`x y`"},
		{"a*Elapsed time", 11, "`Elapsed time`"},
		{"x == 'one'", 1, "not a text column"},
		{"a[1 + x]", 1, "round brackets"},
		{"a['b' c]", 2, "one label"},
		{"if(x < 0, a*log(x), b)", 13, "row 2"},
		{"1.2.3", 1, "not a number"},
		{"1e999", 1, "too large"},
		{"a*log(x)", 3, "row 2"},
		{"a\xff", 2, "cannot be used"},
		{strings.Repeat("(", 200) + "a", 101, "nested"},
		{strings.Repeat("-", 200) + "a", 101, "nested"},
		{strings.Repeat("a^", 200) + "a", 202, "nested"},
		{strings.Repeat("a+", 5000) + "a", 10001, "longer"},
	} {
		_, err := compile(c.text, 1, -1)
		var fault *Error
		if !errors.As(err, &fault) || fault.Position != c.position || !strings.Contains(fault.Message, c.says) {
			t.Errorf("%.20q: got %v; want %q at %d", c.text, err, c.says, c.position)
		}
	}
}

func TestCaret(t *testing.T) {
	long := strings.Repeat("a+", 40)
	for text, want := range map[string]string{
		"κ*exp[x]":           "\n    κ*exp[x]\n         ^",
		"温度\t?":              "\n    温度 ?\n         ^",
		"a +\nb \x1b x\n+ 1": "\n    b \ufffd x\n      ^",
		long + "?" + long:    "\n    ..." + long[:60] + "?" + long[:59] + "...\n" + strings.Repeat(" ", 67) + "^",
	} {
		if _, err := Parse(text); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v\nwant it to end%s", err, want)
		}
	}
}

func TestBindingErrors(t *testing.T) {
	e, _ := Parse("a")
	for _, c := range []struct {
		parameters []string
		columns    []Column
		says       string
	}{
		{nil, nil, "at least one parameter"},
		{[]string{"a", "a"}, nil, "two parameters"},
		{[]string{"a", "pi"}, nil, "constant"},
		{[]string{"a"}, []Column{{Name: "a", Values: []float64{1}}}, "rename"},
		{[]string{"a"}, []Column{{Name: "x", Values: []float64{1, 2}}}, "2 values"},
	} {
		if _, err := New(e, c.parameters, c.columns, 1); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
	}
}

// FuzzFormula holds that any text gives an error with a place, or a model that
// runs and whose rows do not depend on one another.
func FuzzFormula(f *testing.F) {
	for _, text := range []string{"a*(1 - exp(-b*x))", "-x^-a**2.5e0", "max(a, x)/hypot(b, pi)", "2x[−", "sqrt(x*a)^3", "if(not -x < `a` or b, 1, 2)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := compile(text, 0, 2, 0.5, 2)
		if err != nil {
			var fault *Error
			if !errors.As(err, &fault) || fault.Position < 1 || fault.Position > len([]rune(text))+1 || strings.Count(err.Error(), "\n") < 2 {
				t.Fatalf("a malformed error: %q", err)
			}
			return
		}
		checkCanonical(t, text)
		y, jacobian, _ := derivatives(t, m, 0.7, -1.3)
		for _, row := range [][]float64{y, jacobian[0], jacobian[1]} {
			if row[1] != row[3] && !(math.IsNaN(row[1]) && math.IsNaN(row[3])) {
				t.Fatalf("equal rows give %v and %v", row[1], row[3])
			}
		}
	})
}
