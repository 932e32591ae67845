package datafile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mustParse(t *testing.T, text string, want Columns) *Data {
	t.Helper()
	data, err := parseTable("d.csv", text, want)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return data
}

func TestNames(t *testing.T) {
	for text, want := range map[string]string{
		"x,y\n0,3\n":                           "x, y",
		"Elapsed time (s),y\n0,3\n":            "`Elapsed time (s)`, y",
		"# minutes [min]   y [C]\n  0  91.8\n": "`minutes [min]`, `y [C]`",
		"t (s) T (deg C)\n0 91.8\n":            "`t (s)`, `T (deg C)`",
		"Elapsed time   Core temp\n0  91.8\n":  "`Elapsed time`, `Core temp`",
		"# my data\n# x y\n0 1\n# a b\n2 3\n":  "x, y",
		"Run 7\n\nday;arm\n2024-01-02;a\n":     "day, arm",
		"time,10,20\n0,1,2\n":                  "time, `10`, `20`",
		"conc\n0,5\n":                          "conc",
		",\"5\"\" pipe\",σ₁,a.b\n0,1,2,3\n":    "`5\" pipe`, σ₁, a.b",
		"x,y\n[m],[s]\n1,2\n":                  "x, y",
		"x,y\nNA,NA\n1,2\n":                    "x, y",
		"arm,x\na,NA\nb,2\n":                   "arm, x",
		"a,b\n1,2\nc,NA\n3,4\n":                "a, b",
		"1,2\n3,4\n":                           "",
		"":                                     "",
	} {
		file := File{name: "d.csv", text: text}
		if got := List(file.Names()); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
		if want == "" {
			continue
		}
		_, err := file.Read(Columns{Required: []string{"absent"}})
		if lack, ok := errors.AsType[*NoColumnError](err); !ok || lack.Name != "absent" || !strings.Contains(err.Error(), "the columns are "+want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestNamesWithSpacesAndUnits(t *testing.T) {
	const text = "# minutes [min]   y [C]\n   0   91.8\n   2   83.1\n"
	wantColumns(t, text, Columns{Required: []string{"minutes [min]", "y [C]"}}, "[[0 2] [91.8 83.1]]", "")
	wantColumns(t, text, Columns{Required: []string{"minutes", "y [C]"}}, "[[0 2] [91.8 83.1]]", `d.csv:1: "minutes [min]" was read as minutes`)
	wantColumns(t, "t,10,20\n10,10,5\n", Columns{Required: []string{"10", "20"}}, "[[10] [5]]", "")
	for _, name := range []string{"x (mm)", ""} {
		if _, err := parseTable("d.csv", "x (m),\n1\n", Columns{Required: []string{name}}); err == nil {
			t.Errorf("found a column %q", name)
		}
	}
}

func TestLabels(t *testing.T) {
	for text, want := range map[string]string{
		"y,arm\n1,b\n2,a\n3,b\n":                  "{[b a] [0 1 0]}",
		"y,arm\n1,7\n2,03\n3,7\n":                 "{[7 03] [0 1 0]}",
		"y,arm\n1,none\n2,NA\n3,Na\n4,\n":         "{[none Na] [0 -1 1 -1]}",
		"y,arm\n1,run #1\n2,run #2\n":             "{[run #1 run #2] [0 1]}",
		"arm,y\narm,1\n\"a, \"\"b\"\"\",2\n":      `{[arm a, "b"] [0 1]}`,
		"y;arm\n1;Jose\u0301\u00a0A\n2; José A\n": "{[José A] [0 0]}",
	} {
		data := mustParse(t, text, Columns{Required: []string{"y"}, Labels: []string{"arm"}, AllowMissing: true})
		if labels, _ := data.Labels("arm"); fmt.Sprint(labels) != want || len(data.Notes) > 0 {
			t.Errorf("%q: got %v and %q, want %s", text, labels, data.Notes, want)
		}
	}
	both := Columns{Required: []string{"dose"}, Labels: []string{"dose"}}
	wantColumns(t, "dose\n1\n2\n1.0\n", both, "[[1 2 1]]", `d.csv:4: column dose: "1.0" and "1" were read as different labels`)
	if _, err := parseTable("d.csv", "y,arm\n1,\n", Columns{Labels: []string{"arm"}}); err == nil || !strings.HasPrefix(err.Error(), "d.csv:2: column arm: the label is missing") {
		t.Errorf("got %v", err)
	}
}

func TestTextThatNeedsCare(t *testing.T) {
	file := File{name: "d.csv", text: "y,arm\n1,\x1b[32ma\x1b[0m\n2,a\n3,Òåñ\n", guessed: true}
	data, err := file.Read(Columns{Labels: []string{"arm"}})
	const want = `{[a Òåñ] [0 0 1]} [d.csv:4: column arm: "Òåñ" was read as Windows-1252`
	if err != nil || !strings.HasPrefix(fmt.Sprint(data.labels["arm"], data.Notes), want) {
		t.Errorf("got %+v, %v", data, err)
	}
	_, err = parseTable("d.csv", "y,arm\n1,treated\n", Columns{Required: []string{"arm"}})
	if err == nil || !strings.HasSuffix(err.Error(), "as labels, as in arm == 'treated'") {
		t.Errorf("got %v", err)
	}
}

func TestMissingValues(t *testing.T) {
	want := Columns{Required: []string{"x", "y"}, AllowMissing: true}
	for _, mark := range []string{"", "NA", "N/A", "n.a.", "NaN", "-nan", "null", "None", "-", "—", ".", "?", "<NA>", "#N/A", "#DIV/0!", `\N`} {
		wantColumns(t, "x,y\n"+mark+",1\n2,"+mark+"\n", want, "[[NaN 2] [1 NaN]]", "")
	}
	for _, text := range []string{"inf", "<0.5", "ND", "high", "1 m"} {
		if _, err := parseTable("d.csv", "x,y\n1,2\n3,"+text, want); err == nil || !strings.HasPrefix(err.Error(), "d.csv:3: column y: ") {
			t.Errorf("%s: got %v", text, err)
		}
	}
	wantColumns(t, "x,y\n1,-999\n", want, "[[1] [-999]]", "d.csv:2: a value such as -999")
}

func TestMissingValuesAreCountedAndLocated(t *testing.T) {
	data := mustParse(t, "arm,u,v\na,NA,1\nb,2,3\n\nc,4,\n,5,6\nd,7,8\n",
		Columns{Required: []string{"u", "v"}, Labels: []string{"arm"}, AllowMissing: true})
	if got := data.MissingNote("masked", "v"); got != "d.csv: 1 of 5 rows was masked for a missing value in v (line 5)" || !slices.Equal(data.Missing("v"), []int{2}) {
		t.Errorf("got %s", got)
	}
	if got := data.MissingNote("left out", "arm", "u", "v"); got != "d.csv: 3 of 5 rows were left out for a missing value in arm, u, v (lines 2, 5–6)" {
		t.Errorf("got %s", got)
	}
}
