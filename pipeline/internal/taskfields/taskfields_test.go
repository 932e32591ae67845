package taskfields

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

type noise struct {
	Sigma float64 `json:"sigma,omitempty"`
	File  string  `json:"file" key:"input"`
	Path  string  `json:"path" key:"-"`
}

type common struct {
	Seed uint64 `json:"seed"`
}

type task struct {
	common
	Noise  noise           `json:"noise"`
	Bounds []float64       `json:"bounds"`
	Priors []noise         `json:"priors"`
	Rank   *int            `json:"rank"`
	Config json.RawMessage `json:"config"`
	Since  time.Time       `json:"since"`
	Plain  bool
	Handle func() `json:"-"`
	hidden int
}

func sample() task {
	return task{
		common: common{math.MaxUint64}, Noise: noise{1e-5, "abc", "C:\\caf\xe9"},
		Bounds: []float64{math.Inf(-1), 0.30000000000000004, 1e6, math.Inf(1)}, Priors: []noise{{}}, Rank: new(0),
		Config: json.RawMessage(`{"b": [1.0, {"y": null, "x": "\n"}], "a = b": {"id": 9007199254740993}}`),
		Since:  time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC),
	}
}

func describe(t interface{ Fatal(...any) }, d *Describer, v any) string {
	lines, err := d.Describe(v)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(lines, "\n")
}

func TestDescribe(t *testing.T) {
	const want = `file noise.file = "abc"
file priors[0].file = ""
set Plain = false
set bounds = [-Inf, 0.30000000000000004, 1000000, +Inf]
set config."a \x3d b".id = 9007199254740993
set config.b = [1, {x: "\n", y: none}]
set noise.sigma = 1e-05
set priors[0].sigma = 0
set rank = 0
set seed = 18446744073709551615
set since = "2020-01-02T03:04:05Z"`
	v, d := sample(), new(Describer)
	for range 2 { // the second time from memory
		if got := describe(t, d, v); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	v.Noise.Path, v.Handle, v.hidden = "elsewhere", func() {}, 1
	v.Config = json.RawMessage(`{"a = b":{"id":9007199254740993},"b":[1,{"x":"\u000a","y":null}]}`)
	if got := describe(t, d, &v); got != want {
		t.Errorf("what is outside the key changed the description to\n%s", got)
	}
}

func TestWhatCannotBeDescribedIsRefused(t *testing.T) {
	type loop struct{ Next *loop }
	cycle := new(loop)
	cycle.Next = cycle
	for _, v := range []any{
		3, (*task)(nil), cycle, struct{ F func() }{}, struct{ A any }{1}, struct{ M map[int]int }{},
		struct{ B strings.Builder }{}, struct{ C json.RawMessage }{json.RawMessage("{")},
	} {
		if lines, err := new(Describer).Describe(v); err == nil {
			t.Errorf("a %T was described as %q", v, lines)
		}
	}
}

type nested struct {
	Words []string
	Grid  [][]float64
	Pair  [2]int8
	Named map[string][]int
	Items []*struct{ Text string }
	Empty []struct{}
}

// A description that two values shared would serve one the other's results.
func TestDifferentValuesHaveDifferentDescriptions(t *testing.T) {
	text := rapid.SampledFrom([]string{"", "a", `a", "a`, "a.b", "a\nset b = 1", "[0]", "none"})
	seen, d := map[string]string{}, new(Describer)
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			var v nested
			switch rapid.IntRange(0, 4).Draw(t, "field") {
			case 0:
				v.Words = rapid.SliceOfN(text, 1, 2).Draw(t, "words")
			case 1:
				v.Grid = rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, math.Nextafter(1, 2)}), 0, 2), 1, 2).Draw(t, "grid")
			case 2:
				v.Named = rapid.MapOfN(text, rapid.SliceOfN(rapid.IntRange(0, 1), 1, 2), 1, 2).Draw(t, "named")
			case 3:
				v.Items = []*struct{ Text string }{nil, {text.Draw(t, "text")}, nil}[rapid.IntRange(0, 2).Draw(t, "from"):]
			case 4:
				v.Empty = make([]struct{}, rapid.IntRange(1, 3).Draw(t, "n"))
			}
			value, _ := json.Marshal(v)
			description := describe(t, d, v)
			if other, ok := seen[description]; ok && other != string(value) {
				t.Fatalf("%s and %s are both\n%s", value, other, description)
			}
			seen[description] = string(value)
		}
	})
}

func roundTrip[T any](t interface{ Fatalf(string, ...any) }, sent T) {
	var received T
	data, err := Encode(sent)
	if err == nil {
		err = Decode(data, &received)
	}
	if err != nil || !reflect.DeepEqual(sent, received) {
		t.Fatalf("sent %+v, received %+v, %v", sent, received, err)
	}
}

func TestSettingsTravelExactly(t *testing.T) {
	roundTrip(t, sample())
	rapid.Check(t, func(t *rapid.T) { roundTrip(t, rapid.Make[nested]().Draw(t, "settings")) })
}

func TestDecodeKeepsHandlesAndRefusesOtherData(t *testing.T) {
	data, err := Encode(sample())
	if err != nil {
		t.Fatal(err)
	}
	received := task{Handle: func() {}}
	if err := Decode(data, &received); err != nil || received.Handle == nil {
		t.Errorf("the handle was lost: %v", err)
	}
	for n := range data {
		if Decode(data[:n], new(task)) == nil {
			t.Fatalf("the first %d of %d bytes were accepted", n, len(data))
		}
	}
	if Decode(slices.Concat(data, []byte{0}), new(task)) == nil || Decode(data, task{}) == nil {
		t.Error("a trailing byte, or a task that is no pointer, was accepted")
	}
}
