package datafile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMatrixLayouts(t *testing.T) {
	for want, texts := range map[string][]string{
		"[4 0.5 0.5 9]": {
			"4,0.5\n0.5,9\n",
			"4 0,5\n0,5 9",
			"sep=;\n4;0,5;\n;;\n0,5;9;",
			"# made by savetxt\n4.0e0 5e-1 # first\n5e-1 9.0e0\n",
			"Covariance of run 3\na b\n4 0.5\n0.5 9",
			"a,4,0.5\nb,0.5,9",
			"sensor 1,sensor 2\n4,0.5\n0.5,9",
			",sensor 1,sensor 2\nsensor 1,4,0.5\nsensor 2,0.5,9",
			",0,1\n0,4,0.5\n1,0.5,9",
			"0,1\n4,0.5\n0.5,9",
			"\"V1\" \"V2\"\n\"1\" 4 0.5\n\"2\" 0.5 9",
		},
		"[1 2 2 5]":                 {"1,2\n2,5", "1,2\n1,2\n2,5"},
		"[4 0 0 9.5]":               {"4 0\n0 9,5", "4;0\n0;9,5"},
		"[0.5]":                     {"0.5", "0,5", "y\n0.5", "y\n0,5", ",0\n0,0.5"},
		"[1 0.5000005 0.5000005 1]": {"1,0.5\n0.500001,1"},
	} {
		for _, text := range texts {
			if m, err := parseMatrix("c.csv", text); err != nil || fmt.Sprintf("%.9g", m.Values) != want {
				t.Errorf("%q: got %v, %v; want %s", text, m, err, want)
			}
		}
	}
}

func TestMatrixRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"4,1\n1,4\nThe end":    ":3: the last line holds no numbers",
		"a,4,1\nTotal,4,1":     `:2: "Total" marks a row of totals`,
		"# a,b\n":              ": the file holds no numbers",
		"4,1,2\n1,4,3":         ":1: the row has 3 values, but the matrix has 2 rows",
		"4\n1,4":               ":1: the row has 1 value, but",
		"4\n5\n6":              ":1: the row has 1 value, but the matrix has 3 rows",
		"4,1\n1,":              ":2: column 2: the cell is empty",
		",0.5\n0.5,1":          ":1: column 1: the cell is empty",
		"a,4,nan\nb,1,4":       `:1: column 3: "nan" is not a finite number`,
		"4,1\n2,4":             ":2: column 1: 2 differs from its mirror image 1 (line 1, column 2)",
		"4e-20,1e-20\n0,4e-20": ":2: column 1: 0 differs",
		"4,0\n0,0":             ":2: column 2: the diagonal holds variances",
		"4;0,5\n0.5;4":         `:2: column 1: "0.5" and "0,5"`,
		"1,234\t0\n0\t1,234":   `:1: column 1: "1,234" could be`,

		strings.Repeat("1\n", 2*maxMatrixSize): ": the matrix has more than the limit",
	} {
		if _, err := parseMatrix("c.csv", text); err == nil || !strings.HasPrefix(err.Error(), "c.csv"+want) {
			t.Errorf("%.40q\ngot  %v\nwant c.csv%s", text, err, want)
		}
	}
}

func TestReadMatrix(t *testing.T) {
	path := filepath.Join(t.TempDir(), "c.csv")
	if err := os.WriteFile(path, []byte("\ufeff2,1\r\n1,3\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if m, err := ReadMatrix(path); err != nil || m.Size != 2 || !slices.Equal(m.Values, []float64{2, 1, 1, 3}) || len(m.Digest) != 64 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestMatricesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, n := drawDialect(t), rapid.IntRange(2, 5).Draw(t, "n")
		want, names := make([]float64, n*n), make([]string, n)
		prefix := rapid.SampledFrom([]string{"", "s"}).Draw(t, "prefix")
		for i := range n {
			names[i] = prefix + strconv.Itoa(i+1)
			for j := range i + 1 {
				want[i*n+j] = rapid.Float64Range(1e-9, 1e9).Draw(t, "entry")
				want[j*n+i] = want[i*n+j]
			}
		}
		text, labelled := "", rapid.Bool().Draw(t, "labelled")
		if rapid.Bool().Draw(t, "header") {
			if text = d.row(names...); labelled {
				text = d.sep + text
			}
		}
		for i := range n {
			var cells []string
			if labelled {
				cells = append(cells, names[i])
			}
			for _, x := range want[i*n : (i+1)*n] {
				cells = append(cells, d.number(x))
			}
			text += d.row(cells...)
		}
		if m, err := parseMatrix("c.csv", text); err != nil || !slices.Equal(m.Values, want) {
			t.Fatalf("got %v, %v from\n%s", m, err, text)
		}
	})
}

func FuzzMatrix(f *testing.F) {
	f.Add(",0,1\n0,4,0.5\n1,0.5,9")
	f.Add("Title\na;b\n4;0,5 # c\n\"0,5\";9")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parseMatrix("c.csv", text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "c.csv:") {
				t.Errorf("no file in %v", err)
			}
			return
		}
		n := m.Size
		if n == 0 || len(m.Values) != n*n || slices.ContainsFunc(m.Values, notFinite) {
			t.Fatalf("got %+v", m)
		}
		for k, x := range m.Values {
			if i, j := k/n, k%n; x != m.Values[j*n+i] || (i == j && x <= 0) {
				t.Fatalf("not a covariance: %v", m.Values)
			}
		}
	})
}
