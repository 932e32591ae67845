package datafile

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func xy() Columns    { return Columns{Required: []string{"x", "y"}, Optional: []string{"sigma"}} }
func onlyY() Columns { return Columns{Required: []string{"y"}} }

// wantColumns checks the required columns, and that the notes are just the one given.
func wantColumns(t *testing.T, text string, want Columns, values, note string) {
	t.Helper()
	data, err := parseTable("d.csv", text, want)
	if err != nil {
		t.Errorf("%q: %v", text, err)
		return
	}
	var got [][]float64
	for _, name := range want.Required {
		column, _ := data.Column(name)
		got = append(got, column)
	}
	if fmt.Sprint(got) != values {
		t.Errorf("%q: got %v, want %s", text, got, values)
	}
	if notes := strings.Join(data.Notes, "\n"); len(data.Notes) != min(len(note), 1) || !strings.HasPrefix(notes, note) {
		t.Errorf("%q: got notes %q, want %q", text, notes, note)
	}
}

func TestLayoutsGiveTheCleanFilesValues(t *testing.T) {
	for _, text := range []string{
		"x,y\n0.5,-1.25\n2,1500\n",
		"x\ty\n0.5\t-1.25\n2\t1500",
		"x\ty\n0,5\t\t-1,25\n2 1500",
		"   x     y\n  0.5  -1.25 \n  2 \t 1500\n",
		"x;y\n0,5;-1,25\n2;1500\n",
		"x y\n0,5 -1,25\n2 1500\n",
		"sep=;\nx;y\n0.5;-1.25\n2;1500\n",
		"sep=:\nx:y\n0.5:-1.25\n2:1500\n",
		`"x","y"` + "\n" + `"0,5", "-1,25"` + "\n" + `"2","1500"`,
		" Y , X\u00a0\n-1.25,0.5\n1500,2\n",
		"X,x,y\n9,0.5,-1.25\n9,2,1500\n",
		",y,note,x\n0,-1.25,\"a, \"\"b\"\"\nc\",0.5\n1,1500,5\" pipe,2\n",
		"run #,x,y\nrun #1,0.5,-1.25\nrun #2,2,1500\n",
		"stat,x,y\nmean,0.5,-1.25\nmean,2,1500\n",
		"\n\nx,y,,\n\n0.5,-1.25,,\n,,,\n\"\",\"\"\n2,1500\n  \n",
		"x,y\n0.5,-1.25,\n2,1500\n",
		"Plot of y against x\n\"Lab 3, run 7\n\nx,y\n0.5,-1.25\n2,1500\n",
		"# x y\n5.0e-01 -1.25e+00\n2.0e+00 1.5e+03\n",
		"% by me\nx,y # metres\n# x and y\n0.5,-1.25 # odd, this\n// more\n2,1500\n",
		"Plot of y against x\n# x y\n# y is measured at x\n0.5 -1.25\n2 1500\n",
		"x,y\n[m],(Pa)\n0.5,-1.25\n2,1500\n",
		"| x | y |\n|---|---|\n| 0.5 | -1.25 |\n| 2 | 1500 |\n",
		"\"x\" \"y\"\n\"1\" 0.5 -1.25\n\"2\" 2 1500\n",
		"x;y\n\u00a00,5;−1,25\n2;1\u202f500\n",
		"x;y\n0,5;-1,250\n2;1.500,0\n",
		"x,y\n.5,-125E−2\n+2.,\"1,500.0\"\n",
		"```csv\nｘ,y\n０．５,－１．２５\n2,1500\n```\n",
		"x y\n0.5D+00 -1.25d0\n2 0.15D4\n",
	} {
		wantColumns(t, text, xy(), "[[0.5 2] [-1.25 1500]]", "")
	}
	wantColumns(t, "Run A\nY\n0,5\n1,234\n\n", onlyY(), "[[0.5 1.234]]", "")
	wantColumns(t, "y\n1.234\n0.1234-100", onlyY(), "[[1.234 1.234e-101]]", "")
	wantColumns(t, "T,t,X₁\n1,2,3", Columns{Required: []string{"t", "T", "x1"}}, "[[2] [1] [3]]", "")
}

func TestNotes(t *testing.T) {
	for text, note := range map[string]string{
		"x,y\n#3,4\n1,2\n# 5,6":  "d.csv:2: skipped a comment that looks like a row of data (and 1 more)",
		"id,x,y\n#7,3,4\nb,1,2":  "d.csv:2: skipped a comment",
		"Gain,20\nx,y\n1,2":      "d.csv:1: skipped a line with numbers",
		"x (m),y\n1,2":           `d.csv:1: "x (m)" was read as x`,
		"x,y,sigm\n1,2,3":        `d.csv:1: column "sigm" was ignored`,
		"x,y,sigma_y\n1,2,3":     `d.csv:1: column "sigma_y" was ignored`,
		"# x against y\n1 3 2\n": "d.csv:1: the words of this comment",
		"x;y\n1,000;2":           `d.csv:2: column x: "1,000" was read as 1,`,
	} {
		wantColumns(t, text, xy(), "[[1] [2]]", note)
	}
	wantColumns(t, "y\n1\n\n2\n", onlyY(), "[[1 2]]", "d.csv:3: skipped a blank line")
	wantColumns(t, "1\n2\n", onlyY(), "[[1 2]]", "d.csv: there is no header")
	wantColumns(t, "y\n1\n2\n4\n7", onlyY(), "[[1 2 4 7]]", "d.csv:5: this row is the sum")
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                              ": the file holds no data",
		"x,y\n":                         ":1: there are no rows",
		"1,2\n3,4":                      ":1: found no header",
		"Title\nx,y_obs,z\n1,2,3":       `:2: no column is named y; the columns are x, y_obs, z; did you mean y_obs?`,
		"Title\npos;value\n1;2":         `:2: no column is named x; the columns are pos, value`,
		"x,y,y\n1,2,3":                  `:1: columns 2 ("y") and 3 ("y") could both be y`,
		"x,Y, Y\n1,2,3":                 ":1: columns 2",
		"x,y,sigma (%)\n1,2,3":          `:1: "sigma (%)" is in per cent`,
		"x,y\n\n1,\n":                   ":3: column y: the cell is empty",
		"x\ty\tz\n1\t\t3\n":             ":2: column y: the cell is empty",
		"x,y,sigma\n1,2,3\n1,2,":        ":3: column sigma: the cell is empty",
		"n,x,y\n\"a\nb\",1,2\nc,,":      ":4: column x: the cell is empty",
		"x,y\n1,NaN":                    `:2: column y: "NaN" is not a finite number`,
		"x,y\n1,1e999":                  `:2: column y: "1e999" is too large`,
		"x,y\n1,2\n#N/A,3":              `:3: column x: "#N/A" marks a missing value`,
		"x y\n1 2\n#DIV/0! 3":           `:3: column x: "#DIV/0!" marks a missing value`,
		"x,y\n1,0x10":                   `:2: column y: "0x10" is not a number`,
		"x,y\n1,1_0":                    `:2: column y: "1_0" is not a number`,
		"x,y\n1,10²":                    `:2: column y: "10²" is not a number`,
		"x,y\n1,5%":                     `:2: column y: "5%" is not a number`,
		"x,y\n1,\"2\"3":                 `:2: column y: "\"2\"3" is not a number`,
		"x,y\nm,Pa\n1,2":                `:2: column x: "m" is not a number; correct it, or put #`,
		"x,y\n1,\"1,234\"":              `:2: column y: "1,234" could be 1.234 or 1234`,
		"x\ty\n1\t1,234":                `:2: column y: "1,234" could be`,
		"x;y\n1;1.234":                  `:2: column y: "1.234" could be`,
		"x;y\n0,5;1\n2;1.234":           `:3: column y: "1.234" and "0,5" (line 2, column x) mix`,
		"x,y\n1,2\nTotal,2":             `:3: "Total" marks a row of totals`,
		"n,x,y\na,1,2\nMean:,1,2":       `:3: "Mean:" marks a row of totals`,
		"x,y\n0,5,1,5":                  ":2: the row has 4 cells, but the header has 2; if these are decimal commas",
		"x,y,n\n1,2,\n0,5,2,":           ":3: the row has 4 cells",
		"x,y,n\n0,5,2,\n1,2,":           ":3: the row has 3 cells, but line 2 has 4",
		"x,y\n1,2\n3":                   ":3: column y: the row has 1 cell, but",
		"x,y\n1,2\nThe end":             ":3: the row has 1 cell, but the header has 2; separate",
		"x,y\n1,2\nx,y\n3,4":            ":3: the header appears again",
		"1,2\nx,y\n3,4":                 ":1: this looks like data, but it is above the header on line 2",
		"x,y,n\n1,2,\"a\n3,4,b":         `:2: a quote (") opens a cell`,
		"x,y,n\n1,2,\"\n3,4,\"\n5,6,\n": `:2: a quote (") on this line takes in line 3`,
	} {
		if _, err := parseTable("d.csv", text, xy()); err == nil || !strings.HasPrefix(err.Error(), "d.csv"+want) {
			t.Errorf("%q\ngot  %v\nwant d.csv%s", text, err, want)
		}
	}
	for _, cell := range []string{"1,234", "1,234.5", "1 234", `""`, "#NV"} {
		if _, err := parseTable("d.csv", "y\n1\n"+cell, onlyY()); err == nil || !strings.HasPrefix(err.Error(), "d.csv:3: column y: ") {
			t.Errorf("%s in a single column: got %v", cell, err)
		}
	}
}

func TestRowLimit(t *testing.T) {
	_, err := parseTable("d.csv", "y\n"+strings.Repeat("1\n", maxRows+1), onlyY())
	if err == nil || !strings.HasPrefix(err.Error(), "d.csv:1000002: the file has more than") {
		t.Errorf("got %v", err)
	}
}

func TestReadNamesTheUsersOwnLines(t *testing.T) {
	path := filepath.Join(t.TempDir(), "d.csv")
	if err := os.WriteFile(path, []byte("Temp\xe9rature\r\nX;Y\r\n0,5;1\r\n\r\n0,7;2\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	data, err := Read(path, xy())
	if err != nil {
		t.Fatal(err)
	}
	if _, hasSigma := data.Column("sigma"); hasSigma || data.Rows() != 2 || len(data.Digest) != 64 {
		t.Errorf("got %+v", data)
	}
	if got, want := data.Errorf(1, "x", "is %g", 0.7).Error(), path+":5: column x: is 0.7"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A dialect writes numbers and rows in one of the ways that must be read exactly.
type dialect struct{ sep, mark, quote string }

func drawDialect(t *rapid.T) dialect {
	return rapid.SampledFrom([]dialect{
		{",", ".", ""}, {", ", ".", ""}, {",", ",", `"`}, {";", ",", ""}, {";", ".", `"`},
		{"\t", ".", ""}, {"\t", ",", ""}, {"  ", ".", ""}, {" ", ",", ""},
	}).Draw(t, "dialect")
}

func (d dialect) row(cells ...string) string {
	return d.quote + strings.Join(cells, d.quote+d.sep+d.quote) + d.quote + "\n"
}

func (d dialect) number(x float64) string {
	return strings.Replace(strconv.FormatFloat(x, 'e', -1, 64), ".", d.mark, 1)
}

func TestTablesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawDialect(t)
		want := rapid.SliceOfN(rapid.Float64(), 1, 8).Draw(t, "y")
		names := rapid.Permutation([]string{"x", "Y", "site"}).Draw(t, "names")
		filler := rapid.SampledFrom([]string{"", "\n", "# x, y\n"})
		text := rapid.SampledFrom([]string{"", "Values of y at x\n"}).Draw(t, "title") + d.row(names...)
		for i, y := range want {
			cell := map[string]string{"x": strconv.Itoa(i), "Y": d.number(y), "site": "north"}
			text += filler.Draw(t, "filler") + d.row(cell[names[0]], cell[names[1]], cell[names[2]])
		}
		data, err := parseTable("d.csv", text, xy())
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		if got, _ := data.Column("y"); !slices.Equal(got, want) {
			t.Fatalf("got %v from\n%s", got, text)
		}
	})
}

// FuzzTable checks that what is read is finite, and that no line of two plain
// numbers under the header x,y is left out.
func FuzzTable(f *testing.F) {
	f.Add("Title\nx;y;note\n0,5;1e3;\"a\nb\"\n# c\n\n2;−1;\n")
	f.Add("x,y\n1,2\n3,4 # c\n5,6\n")
	f.Add("# x y\n[m] [m]\n\"1\" 1D0 2\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, want := range []Columns{xy(), onlyY()} {
			data, err := parseTable("d.csv", text, want)
			if err != nil {
				if !strings.HasPrefix(err.Error(), "d.csv:") {
					t.Errorf("no file in %v", err)
				}
				continue
			}
			for _, name := range want.Required {
				values, _ := data.Column(name)
				if len(values) == 0 || len(values) != data.Rows() || slices.ContainsFunc(values, notFinite) {
					t.Fatalf("%s = %v in %d rows", name, values, data.Rows())
				}
			}
			if !strings.HasPrefix(text, "x,y\n") || len(data.Notes) > 0 || strings.Count(strings.ToLower(text), "y") > 1 {
				continue
			}
			ys, _ := data.Column("y")
			for i, line := range strings.Split(text, "\n") {
				var x, y int32
				if _, err := fmt.Sscanf(line, "%d,%d", &x, &y); err == nil && line == fmt.Sprintf("%d,%d", x, y) {
					if row := slices.Index(data.lines, i+1); row < 0 || ys[row] != float64(y) {
						t.Errorf("line %d was dropped or misread", i+1)
					}
				}
			}
		}
	})
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// BenchmarkTable sets the reader beside encoding/csv with strconv and no checks.
func BenchmarkTable(b *testing.B) {
	var file strings.Builder
	file.WriteString("x,y,site\n")
	for i := range maxRows {
		fmt.Fprintf(&file, "%g,%g,north\n", float64(i)/maxRows, math.Sin(float64(i)))
	}
	text := file.String()
	b.Run("datafile", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			if _, err := parseTable("d.csv", text, xy()); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("encoding-csv", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			reader := csv.NewReader(strings.NewReader(text))
			reader.ReuseRecord = true
			var values []float64
			for row, err := reader.Read(); err == nil; row, err = reader.Read() {
				x, _ := strconv.ParseFloat(row[0], 64)
				y, _ := strconv.ParseFloat(row[1], 64)
				values = append(values, x, y)
			}
			if len(values) < 2*maxRows {
				b.Fatal("rows are missing")
			}
		}
	})
}
