package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func mustParse(t testing.TB, text string) *Expression {
	t.Helper()
	e, err := Parse(text)
	check(t, err)
	return e
}

func TestCanonicalForm(t *testing.T) {
	for want, texts := range map[string][]string{
		"a*log(x)^2 + 1":           {"a * ln( x )**2.0+1.", "((a*(pow(log(x), 2))) + (+1e0))", "`a`*log(x)^2\n+ 1"},
		"a - (b - x)":              {"a-(b-x)"},
		"a + (b + x)":              {"a+(b+x)"},
		"(-a)^(b*x) - -atan(pi)":   {"pow(-a, b*x)--arctan(π)"},
		"(a^b)^x*a^b^x":            {"(a^b)^x*(a^(b^x))"},
		"not (g == 'it''s') or a":  {`not g=="it's" or a`},
		"k[ann] + k['a b'] + k[1]": {`k["ann"] + k[ a b ] + k['1']`},
		"`not` - `and`*`if`":       {"not - and*if"},
	} {
		for _, text := range append(texts, want) {
			if got := mustParse(t, text).String(); got != want {
				t.Errorf("%s is written %s, want %s", text, got, want)
			}
		}
	}
}

// checkCanonical checks that the canonical form of text is its own, and gives
// the same bits.
func checkCanonical(t *testing.T, text string) {
	t.Helper()
	canonical := mustParse(t, text).String()
	if again := mustParse(t, canonical).String(); again != canonical {
		t.Fatalf("%s is written %s, and then %s", text, canonical, again)
	}
	var results [2][]float64
	for i, text := range []string{text, canonical} {
		y, jacobian, _ := derivatives(t, mustCompile(t, text, 0, 2, 0.5, 2), 0.7, -1.3)
		results[i] = slices.Concat(y, jacobian[0], jacobian[1])
	}
	if !slices.EqualFunc(results[0], results[1], func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		t.Fatalf("%s gives %v, but %s gives %v", text, results[0], canonical, results[1])
	}
}

func TestCanonicalFormKeepsTheBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	forms := strings.Split("(@+@);(@-@);(@*@);(@/@);(@^@);(-@);(@<@);(@==@);(@ and @);(@ or @);(not(@));if(@,@,@);sin(@)", ";")
	var grow func(depth int) string
	grow = func(depth int) string {
		if depth == 0 {
			return []string{"a", "b", "x", fmt.Sprint(random.Float64())}[random.IntN(4)]
		}
		text := forms[random.IntN(len(forms))]
		for strings.Contains(text, "@") {
			text = strings.Replace(text, "@", grow(random.IntN(depth)), 1)
		}
		return text
	}
	checked := 0
	for range 400 {
		text := grow(5)
		if _, err := compile(text, 0, 2, 0.5, 2); err == nil {
			checkCanonical(t, text)
			checked++
		}
	}
	if checked < 300 {
		t.Errorf("only %d formulas had values", checked)
	}
}

func TestQuote(t *testing.T) {
	for name, want := range map[string]string{
		"x": "x", "Sepal.Length": "Sepal.Length", "max": "max", "time (s)": "`time (s)`", "2x": "`2x`",
		"pi": "`pi`", "or": "`or`", "a`b": "`a``b`", "x.": "`x.`", "": "``",
	} {
		if got, ok := mustParse(t, Quote(name)).Name(); Quote(name) != want || !ok || got != name {
			t.Errorf("%q is written %s and read as %q; want %s", name, Quote(name), got, want)
		}
	}
}
