package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"pgregory.net/rapid"
)

// mustParse parses text as e.toml and applies --set arguments to it.
func mustParse(t testing.TB, text string, sets ...string) *Table {
	t.Helper()
	table, err := Parse("e.toml", text)
	for _, set := range sets {
		if err == nil {
			table, err = table.Set(set)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// wantError checks that err starts with the first part and holds the others.
func wantError(t *testing.T, err error, start string, parts ...string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), start) ||
		slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Errorf("got error: %v\nwant: %s … %q", err, start, parts)
	}
}

func TestSyntaxErrorsNameLineAndRemedy(t *testing.T) {
	for line, remedy := range map[string]string{
		`file = "C:\Users\me\y.csv"`:     "single quotes",
		`file = "data\observed.csv"`:     "single quotes",
		`file = "data\noisy.csv"`:        "single quotes",
		`folder = "C:\temp"`:             "single quotes",
		`folder = "C:\\temp\"`:           "single quotes",
		`label = "\beta"`:                "single quotes",
		`kind = “rto”`:                   "straight",
		`kind = "rto`:                    "close the quotes",
		`kind = rto`:                     "put quotes",
		`file = data/y.csv`:              "put quotes",
		`kind: "rto"`:                    "key = value",
		`sigma = 0,01`:                   "decimal point",
		`sigma = [0,01, 0,1]`:            "decimal point",
		`sigma = [0,5, 1,5]`:             "decimal commas",
		`draws = 5,000`:                  "thousands",
		`sigma = .5`:                     "before the point",
		`sigma = [1, -.5]`:               "before the point",
		`sigma = 5.`:                     "after the point",
		`sigma = 10^-5`:                  "1e-5",
		`sigma = 1d-5`:                   "1e-5",
		`sigma = 1e−5`:                   "minus sign",
		"sigma\u00a0= 1":                 "non-breaking",
		`sigma =`:                        "give the key a value",
		`sigma = 1;`:                     "end of the line",
		`draws = 5k`:                     "plain number",
		`on = True`:                      "lower case",
		`// comment`:                     "#",
		`list = (1, 2)`:                  "square brackets",
		`list = ["a" "b"]`:               "commas",
		"name = '\xbb\xa2\xb9\xab'":      "save the file as UTF-8",
		strings.Repeat("x", 501) + "=1":  "shorten it",
		`[model`:                         "[name]",
		`seed = 2`:                       "already set on line 1",
		`[seed]`:                         "already set on line 1",
		`a = 2`:                          "already set on line 2",
		"x = " + strings.Repeat("[", 99): "nested",
		strings.Repeat("x.", 99) + "x=1": "nested",
	} {
		for _, after := range []string{"", "\nlast = 1\n"} {
			_, err := Parse("e.toml", "seed = 1\na.b = 1\n"+line+after)
			wantError(t, err, "e.toml:3: ", remedy)
		}
	}
	var keys strings.Builder
	for i := range maxKeys + 1 {
		fmt.Fprintf(&keys, "k%d = 1\n", i)
	}
	_, err := Parse("e.toml", keys.String())
	wantError(t, err, "e.toml:1001: k1000: ", "at most 1000 keys")
	_, err = Parse("e.toml", "[sweep]\n[sweep]")
	wantError(t, err, "e.toml:2: sweep: ", "line 1", "[[sweep]]")
}

func TestDeliberateEscapesAreKept(t *testing.T) {
	table := mustParse(t, `a = ["two\nlines", "C:\\temp\\y.csv", 'C:\temp\y.csv', "\u03c3"]`)
	if v, _ := table.Get("a"); v.String() != "[two\nlines, C:\\temp\\y.csv, C:\\temp\\y.csv, σ]" {
		t.Errorf("got %q", v)
	}
}

func TestLoadReadsAFileSavedOnWindows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "e.toml")
	raw := "\xff\xfe" + strings.Join(strings.Split("# \xb5\r\n\r\nseed = 7\r\n", ""), "\x00") + "\x00"
	if err := os.WriteFile(path, []byte(raw), 0o600); err != nil {
		t.Fatal(err)
	}
	table, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	v, _ := table.Get("seed")
	wantError(t, v.Errorf("is %s", v), path+":3: seed: is 7")
}

// A document writes random TOML in which each key names the line that it is on.
type document struct {
	strings.Builder
	t    *rapid.T
	keys int
}

func (d *document) pick(options ...string) string {
	return rapid.SampledFrom(options).Draw(d.t, "text")
}

func (d *document) key() string {
	d.keys++
	name := fmt.Sprintf("%d-%d", 1+strings.Count(d.String(), "\n"), d.keys)
	return fmt.Sprintf(d.pick(`%s`, `"%s"`, `'%s.#='`, `"%s\"]"`, `%[1]s . %[1]s`), name)
}

func (d *document) value(depth int) {
	opening := ""
	if depth < 3 {
		opening = d.pick("", "[", "{")
	}
	if opening == "" {
		d.WriteString(d.pick(`1`, `-1.5e3`, `true`, `1979-05-27 07:32:00`, `""`, `"a = \" # ]"`, `'\'`,
			"\"\"\"\nx = 1\\\n[y]\"\"\"\"\"", "'''\n'' # \n'''"))
		return
	}
	d.WriteString(opening)
	for i := range rapid.IntRange(0, 3).Draw(d.t, "items") {
		d.WriteString(strings.Repeat(",", min(i, 1)) + d.pick("", " ", "\n", " # \"[{\n"))
		if opening == "{" {
			d.WriteString(d.key() + " = ")
		}
		d.value(depth + 1)
	}
	d.WriteString(map[string]string{"[": "]", "{": "}"}[opening])
}

func TestEveryKeyHasItsLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := &document{t: t}
		for range rapid.IntRange(1, 20).Draw(t, "lines") {
			switch d.pick("pair", "pair", "table", "repeated") {
			case "pair":
				d.WriteString(d.key() + " = ")
				d.value(0)
			case "table":
				d.WriteString("[ " + d.key() + "]")
			default:
				d.WriteString("[[repeated]]")
			}
			d.WriteString(d.pick("\n", "\r\n\n", " # it's\n"))
		}
		table, err := Parse("e.toml", d.String())
		if err != nil {
			t.Fatalf("%v in\n%s", err, d.String())
		}
		var check func(Value)
		check = func(v Value) {
			list, _ := v.List()
			table, _ := v.Table()
			for _, key := range table.Keys() {
				line, _, _ := strings.Cut(key, "-")
				if err := table.Errorf(key, ""); key != "repeated" && !strings.HasPrefix(err.Error(), "e.toml:"+line+": ") {
					t.Fatalf("%v in\n%s", err, d.String())
				}
				inner, _ := table.Get(key)
				list = append(list, inner)
			}
			for _, inner := range list {
				check(inner)
			}
		}
		check(table.Value())
	})
}

// FuzzParse compares the outline with the TOML library: it follows whatever
// the library reads, and puts each plain key on a line that contains it.
func FuzzParse(f *testing.F) {
	f.Add("a = 1\n[b.c]\nd = [1, {e = 'x'},\n 2.5]\n[[f]]\ng.h = \"\"\"\n\"\"\"\n[[f]]\n[f.i]\n\"j k\" = 1979-05-27")
	f.Add("[sweep]\n'a.b' = {from = 1, to = 10, points = 3}\nc = [1, 2, 3]\nzip = ['a.b', 'c']")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Parse("e.toml", text)
		if err != nil {
			wantError(t, err, "e.toml:")
			if strings.Contains(err.Error(), "this is not valid TOML") {
				t.Errorf("the outline and the library disagree: %v", err)
			}
			return
		}
		if _, _, err := Expand(table, 100); err != nil {
			wantError(t, err, "e.toml:")
		}
		var values map[string]any
		if _, err := toml.Decode(text, &values); err != nil || strings.ContainsAny(text, "\r\\") {
			return
		}
		lines := strings.Split(text, "\n")
		var check func(Value, any)
		check = func(v Value, want any) {
			switch data := v.data.(type) {
			case entries:
				for _, e := range data {
					if !strings.Contains(lines[e.Value.at.line-1], e.Key) {
						t.Errorf("%q is not on line %d", e.Key, e.Value.at.line)
					}
					check(e.Value, want.(map[string]any)[e.Key])
				}
			case []Value:
				for i, element := range data {
					check(element, reflect.ValueOf(want).Index(i).Interface())
				}
			case int64, bool:
				if data != want {
					t.Errorf("got %v, want %v", data, want)
				}
			}
		}
		check(table.Value(), values)
	})
}
