package settings

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// expanded writes each point's leaves, with " | " between points.
func expanded(t *testing.T, root *Table) (keys, text string) {
	t.Helper()
	swept, points, err := Expand(root, 1000)
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	for _, point := range points {
		var cells []string
		for _, leaf := range point.Table.Leaves() {
			cells = append(cells, leaf.Key+"="+leaf.Value.String())
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(swept, " "), strings.Join(rows, " | ")
}

func TestExpand(t *testing.T) {
	const (
		product = "[sweep]\n'n.s' = [1, 2]\nb = [3, 4]"
		zip     = "[sweep]\na = [1, 2]\nb = {from = 3, to = 4, step = 1}\nzip = ['a', 'b']"
		union   = "b = 0\n[[sweep]]\na = [1, 2]\n[[sweep]]\nb = [0, 5]\na = 2.0"
		tables  = "[s]\nd = 9\n[sweep]\ns = [{k = 1}, {k = 2, d = 8}]"
	)
	for _, c := range []struct{ text, set, keys, want string }{
		{"a = 1", "", "", "a=1"},
		{product, "", "n.s b", "n.s=1 b=3 | n.s=1 b=4 | n.s=2 b=3 | n.s=2 b=4"},
		{"[sweep]\nn.s = 1\nb = 2\nn.t = 3", "", "n.s b n.t", "n.s=1 n.t=3 b=2"},
		{"sweep.e = [[1, 2], [3, 4]]", "", "e", "e=[1, 2] | e=[3, 4]"},
		{zip, "", "a b", "a=1 b=3 | a=2 b=4"},
		{"sweep = {a=[1,2], b=[3,4], c=[5,6], d=[7,8], zip=[['d','b'], ['a','c']]}", "", "a b c d",
			"a=1 c=5 b=3 d=7 | a=1 c=5 b=4 d=8 | a=2 c=6 b=3 d=7 | a=2 c=6 b=4 d=8"},
		{union, "", "a b", "b=0 a=1 | b=0 a=2 | b=5 a=2"},
		{tables, "", "s", "s.d=9 s.k=1 | s.d=8 s.k=2"},

		{product, "n.s=7", "n.s b", "n.s=7 b=3 | n.s=7 b=4"},
		{product, "n.s=[7,8] b=0", "n.s b", "n.s=[7, 8] b=0"},
		{product, "sweep.n.s=[7,8] b=0", "n.s b", "b=0 n.s=7 | b=0 n.s=8"},
		{product, `sweep."n.s"=[7,8] b=0`, "n.s b", "b=0 n.s=7 | b=0 n.s=8"},
		{product, "sweep={}", "", ""},
		{"a = 1", "sweep.k=[rto,pcn]", "k", "a=1 k=rto | a=1 k=pcn"},
		{zip, "b=4", "a b", "b=4 a=2"},
		{zip, "b=9", "a b", "b=9 a=1 | b=9 a=2"},
		{zip, "sweep.b.to=5 sweep.a=[1,2,0]", "a b", "a=1 b=3 | a=2 b=4 | a=0 b=5"},
		{union, "a=7", "a b", "b=0 a=7 | b=5 a=7"},
		{union, "b=7", "a b", "b=7 a=1 | b=7 a=2"},
		{tables, "s.d=1", "s", "s.d=1 s.k=1 | s.d=1 s.k=2"},
	} {
		if keys, got := expanded(t, mustParse(t, c.text, strings.Fields(c.set)...)); keys != c.keys || got != c.want {
			t.Errorf("%s\n--set %s\ngot  %s: %s\nwant %s: %s", c.text, c.set, keys, got, c.keys, c.want)
		}
	}
}

func TestRangesGiveTheLiterals(t *testing.T) {
	var decades []string
	for power := -300; power <= 300; power++ {
		x, _ := strconv.ParseFloat(fmt.Sprint("1e", power), 64)
		decades = append(decades, formatNumber(x))
	}
	for spec, want := range map[string]string{
		"from = 1e-300, to = 1e300, points = 601, scale = 'log'": strings.Join(decades, " "),
		"from = 3e2, to = 3e-2, points = 5, scale = 'log'":       "300 30 3 0.3 0.03",
		"from = 40, to = 640, points = 5, scale = 'log'":         "40 80 160 320 640",
		"from = 1, to = 10, points = 3, scale = 'log'":           "1 3.16227766017 10",
		"from = -0.1, to = 0.7, points = 9":                      "-0.1 0 0.1 0.2 0.3 0.4 0.5 0.6 0.7",
		"from = 0, to = 0.3, step = 0.1":                         "0 0.1 0.2 0.3",
		"from = 10, to = 1, step = -4":                           "10 6 2",
		"from = 2, to = 2, points = 1":                           "2",
	} {
		_, got := expanded(t, mustParse(t, "sweep.a = {"+spec+"}"))
		if got = strings.NewReplacer("a=", "", " | ", " ").Replace(got); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", spec, got, want)
		}
	}
}

func TestExpandRefuses(t *testing.T) {
	const huge = " = {from = 1, to = 1073741824, step = 2}\n"
	for text, want := range map[string]string{
		"a = []":                              "3: sweep.a: the list is empty",
		"a = 1\nb = [1, 2]\nzip = ['a', 'b']": "4: sweep.b: zipped keys need equally many values, but a has 1 and b has 2",
		"sigma = 1\nzip = ['sigma', 'sgma']":  `4: sweep.zip: "sgma" is not a key of this sweep; did you mean "sigma"?`,
		"a = 1\nzip = ['a', 'a']":             "4: sweep.zip: a is zipped twice",
		"a = 1\nzip = true":                   "4: sweep.zip: must be a list of swept keys",
		"a.b = 1\n'a.b' = 2":                  "4: sweep.a.b: is swept twice",
		"seed.x = 1":                          "3: seed.x: seed is 1, which has no keys",
		"a = {from = 1, to = 2}":              "3: sweep.a: a range needs",
		"a = {form = 1, to = 2}":              `3: sweep.a.form: unknown key; did you mean "from"?`,
		"a = {from = 1, to = 2, step = -1}":   "3: sweep.a.step: -1 does not lead from 1 to 2",
		"a = {from=0, to=1e300, step=1e-300}": "3: sweep.a.step: gives more than",
		"a = {from = 1, to = 11, step = 1}":   "2: sweep: 11 points are more than the limit of 10",
		"a" + huge + "b" + huge + "c" + huge:  "2: sweep: 1.5474250491067253e+26 points",

		"a = {from = 0, to = 1, points = 2, scale = 'log'}": "3: sweep.a: a log range needs",
	} {
		_, _, err := Expand(mustParse(t, "seed = 1\n[sweep]\n"+text), 10)
		wantError(t, err, "e.toml:"+want)
	}
}

func TestErrorsPointAtTheSweepOrTheArgument(t *testing.T) {
	for _, c := range []struct{ axis, set, want string }{
		{"noise.sgima = [1]", "", `e.toml:3: noise.sgima: unknown key; did you mean "sigma"?`},
		{"'nose.sigma' = [1]", "", `e.toml:3: nose: unknown key; did you mean "noise"?`},
		{"noise.sigma = [\n-1]", "seed=2", "e.toml:3: noise.sigma: must be greater than 0"},
		{"noise.sigma = [1]", "noise.sigma=-1", "--set noise.sigma=-1: noise.sigma: must be greater than 0"},
		{"", "sweep.draws=[0]", "--set sweep.draws=[0]: draws: must be at least 1"},
		{"", "noise.sigma=0,5", `--set noise.sigma=0,5: noise.sigma: must be a number, not the text "0,5"; write numbers with a decimal point`},
	} {
		_, points, err := Expand(mustParse(t, "noise.sigma = 1\n[sweep]\n"+c.axis, strings.Fields(c.set)...), 10)
		if err != nil {
			t.Fatal(err)
		}
		wantError(t, points[0].Table.Decode(&experiment{}), c.want)
	}
}

func TestSet(t *testing.T) {
	for assignment, want := range map[string]string{
		`a.b = 1e-3`:      `{"a":{"b":0.001}}`,
		`a=.5`:            `{"a":0.5}`,
		`a=rto-dense`:     `{"a":"rto-dense"}`,
		`a="1"`:           `{"a":"1"}`,
		`a=C:\new\y.csv`:  `{"a":"C:\\new\\y.csv"}`,
		`a=http://h/?q=1`: `{"a":"http://h/?q=1"}`,
		"a=1\nb=2":        `{"a":"1\nb=2"}`,
		`a=`:              `{"a":""}`,
		`a."b.=c"={d=1}`:  `{"a":{"b.=c":{"d":1}}}`,
	} {
		table := mustParse(t, "", assignment)
		a, _ := table.Get("a")
		if got, _ := table.Value().JSON(); string(got) != want || !a.FromCommandLine() {
			t.Errorf("%s: got %s, want %s", assignment, got, want)
		}
	}
	var e experiment
	if err := mustParse(t, "", "name=1.10").Decode(&e); err != nil || e.Name != "1.10" {
		t.Errorf("got name %q, %v", e.Name, err)
	}
	for assignment, want := range map[string]string{
		"seed": "KEY=VALUE", "=1": "KEY=VALUE", "a..b=1": "KEY=VALUE", "seed.x=1": "has no keys",
		"a={b=}": "expected value", "noise={sigma=1}": "noise.sigma is swept",
	} {
		_, err := mustParse(t, "seed = 1\nsweep.noise.sigma = [1, 2]").Set(assignment)
		wantError(t, err, "--set "+assignment+": ", want)
	}
}

func FuzzSet(f *testing.F) {
	f.Add("a=2", "sweep.c.points=2")
	f.Add("sweep.zip=[a,c]", "t.k=[1,{x=2}]")
	root := mustParse(f, "[sweep]\na = [1, 2]\nb = [3, 4]\nzip = ['a', 'b']\nc = {from = 1, to = 2, points = 3}\nt = [{k = 1}]")
	before := root.Value().String()
	f.Fuzz(func(t *testing.T, first, second string) {
		table, err := root.Set(first)
		if err == nil {
			table, err = table.Set(second)
		}
		var points []Point
		if err == nil {
			_, points, err = Expand(table, 100)
		}
		if err == nil && (len(points) == 0 || len(points) > 100) {
			t.Errorf("%d points", len(points))
		}
		if after := root.Value().String(); after != before {
			t.Errorf("the table changed to %s", after)
		}
	})
}

func BenchmarkExpandAndDecode10000(b *testing.B) {
	root := mustParse(b, `name = "study"
draws = 5000
elements = [120, 40]
figure = [{kind = "line"}, {kind = "field"}]
[sweep]
noise.sigma = {from = 1e-7, to = 10, points = 100, scale = "log"}
seed = {from = 1, to = 100, step = 1}`)
	for b.Loop() {
		_, points, err := Expand(root, 10000)
		for i := 0; i < len(points) && err == nil; i++ {
			err = points[i].Table.Decode(&experiment{})
		}
		if err != nil || len(points) != 10000 {
			b.Fatal(len(points), err)
		}
	}
}
