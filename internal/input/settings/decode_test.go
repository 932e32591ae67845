package settings

import (
	"errors"
	"math"
	"reflect"
	"testing"
)

type common struct {
	Name string `toml:"name"`
	Seed uint64 `toml:"seed"`
}

type noise struct {
	Place
	Sigma *float64 `toml:"sigma" positive:"true"`
}

type figure struct {
	Kind string `toml:"kind" oneof:"line field"`
}

type experiment struct {
	common
	Draws    int          `toml:"draws" min:"1" max:"1e7"`
	Log      bool         `toml:"log"`
	Upper    []float64    `toml:"upper" inf:"ok" min:"0"`
	Elements [2]int       `toml:"elements"`
	Sensors  [][2]float64 `toml:"sensors"`
	Noise    noise        `toml:"noise"`
	Figures  []figure     `toml:"figure"`
	Model    *Table       `toml:"model"`
	Config   Value        `toml:"config"`
}

func TestDecode(t *testing.T) {
	sharedSigma, sharedUpper := 9.0, []float64{9}
	got := experiment{common: common{Name: "default"}, Noise: noise{Sigma: &sharedSigma}, Upper: sharedUpper}
	err := mustParse(t, `seed = 9007199254740993
draws = 5e6
upper = inf
elements = [120.0, 40]
sensors = [1, 0.5]
config = [1, "a"]
noise.sigma = 1
[figure]
kind = "line"`).Decode(&got)
	if err != nil {
		t.Fatal(err)
	}
	want := experiment{
		common: common{"default", 9007199254740993}, Draws: 5000000, Upper: []float64{math.Inf(1)},
		Elements: [2]int{120, 40}, Sensors: [][2]float64{{1, 0.5}}, Figures: []figure{{"line"}},
		Noise: noise{got.Noise.Place, new(1.0)}, Config: got.Config,
	}
	if !reflect.DeepEqual(got, want) || got.Config.String() != "[1, a]" {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if sharedSigma != 9 || sharedUpper[0] != 9 {
		t.Error("Decode wrote into the defaults")
	}
	wantError(t, got.Noise.Errorf("sigma", "m"), "e.toml:7: noise.sigma: m")
}

func TestDecodeRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"drwas = 1":                     `1: drwas: unknown key; did you mean "draws"?`,
		"[noise]\ncolour = 1":           "2: noise.colour: unknown key; the keys here are sigma",
		"[[figure]]\n[[figure]]\nknd=1": `3: figure.knd: unknown key; did you mean "kind"?`,
		"figure = [{},\n{kind='lin'}]":  `2: figure.kind: must be one of line, field, not "lin"; did you mean "line"?`,
		"draws = 1.5":                   "1: draws: must be a whole number, not 1.5",
		"draws = '5'":                   `1: draws: must be a whole number, not the text "5"; remove the quotes`,
		"draws = 0":                     "1: draws: must be at least 1, not 0",
		"draws = 1e300":                 "1: draws: must be at most 10000000, not 1e+300",
		"seed = -1":                     "1: seed: must be at least 0, not -1",
		"seed = 1e30":                   "1: seed: 1e+30 is too large",
		"name = 1":                      "1: name: must be text in quotes, not 1",
		"log = 1":                       "1: log: must be true or false, not 1",
		"upper = [1,\nnan]":             "2: upper: must be a number, not NaN",
		"upper = [1, -inf]":             "1: upper: must be at least 0, not -Inf",
		"noise.sigma = inf":             "1: noise.sigma: must be finite",
		"noise.sigma = 0":               "1: noise.sigma: must be greater than 0, not 0",
		"noise.sigma = [1, 2]":          "1: noise.sigma: must be a number, not a list of 2",
		"elements = [1, 2, 3]":          "1: elements: must be a list of 2 values, not a list of 3",
		"model = 'heat'":                "1: model: must be a table",
		"[[noise]]":                     "1: noise: must be a single table",
	} {
		wantError(t, mustParse(t, text).Decode(&experiment{}), "e.toml:"+want)
	}
}

func TestAbsentTableStillHasAPlace(t *testing.T) {
	var e experiment
	if err := mustParse(t, "").Decode(&e); err != nil || e.Model != nil || e.Noise.Has("sigma") {
		t.Fatalf("got %+v, %v", e, err)
	}
	wantError(t, e.Noise.Errorf("sigma", "m"), "e.toml: noise.sigma: m")
}

func TestDecodeInTwoSteps(t *testing.T) {
	var e experiment
	if err := mustParse(t, "[model]\nkind = 'line'\nsigma = 2\nknid = 1").Decode(&e); err != nil {
		t.Fatal(err)
	}
	rest, err := e.Model.DecodeKnown(&figure{})
	if err != nil {
		t.Fatal(err)
	}
	var second noise
	unknown, ok := errors.AsType[*UnknownKeyError](rest.Decode(&second))
	if !ok || unknown.Key != "knid" || unknown.Table != "model" || !reflect.DeepEqual(unknown.Valid, []string{"kind", "sigma"}) {
		t.Fatalf("got %#v", unknown)
	}
	wantError(t, unknown, `e.toml:4: model.knid: unknown key; did you mean "kind"?`)
	unknown.Hint = "move it"
	wantError(t, unknown, "e.toml:4: model.knid: unknown key; move it")
	wantError(t, second.Errorf("kind", "m"), "e.toml:2: model.kind: m")
}
