package table

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"
)

func example() Table {
	return Table{
		Caption: "Cost per ESS",
		Header:  []Cell{Math(`\sigma`, "σ"), Text("RTO"), Text("pCN")},
		Rows: []Row{
			{Cells: []Cell{Exact(1e-6), Number(7.7723, 3).PlusMinus(0.031), Number(1.19312e7, 3).Starred()}},
			{Cells: []Cell{Exact(1), Fixed(0.5, 2), Undefined("stuck")}},
			{Cells: []Cell{Exact(1), Integer(4)}, Rule: true, Muted: true},
		},
		Notes: []string{"* did not converge"},
	}
}

const hostileText = "<b>a|b</b> & \\input{x} $y_1^2$ #%~ \"q\" `c` *e* [l](u) \x1b[2J\u202e\n--"

func hostile() Table {
	cells := []Cell{Text("[" + hostileText), Undefined(hostileText)}
	return Table{Caption: hostileText, Header: cells, Rows: []Row{{Cells: cells}, {Cells: cells, Muted: true}}, Notes: []string{hostileText}}
}

func TestFormats(t *testing.T) {
	e := example()
	for got, want := range map[string]string{
		e.CSV(): `σ,RTO,RTO se,pCN,pCN starred
1e-06,7.7723,0.031,11931200,true
1,0.5,,undefined,false
1,4,,,false
`,
		e.Plain(): `Cost per ESS
   σ          RTO           pCN
----  -----------  ------------
1e-6  7.77 ± 0.03       1.19e7*
   1         0.50  undefined[a]
----  -----------  ------------
   1            4
* did not converge
[a] stuck
`,
		e.Markdown(): `Cost per ESS

|    σ |         RTO |                   pCN |
| ---: | ----------: | --------------------: |
| 10⁻⁶ | 7.77 ± 0.03 |            1.19×10⁷\* |
|    1 |        0.50 | undefined<sup>a</sup> |
|  *1* |         *4* |                       |

\* did not converge

<sup>a</sup> stuck
`,
	} {
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestRounding(t *testing.T) {
	for _, c := range []struct {
		cell Cell
		want string
	}{
		{Number(4268.9, 3), "4269"}, {Number(0.92849, 3), "0.928"}, {Number(0.99996, 3), "1.00"}, {Number(0, 3), "0"},
		{Number(9.996e-5, 3), "1.00e-4"}, {Number(-4.5e-5, 2), "-4.5e-5"}, {Number(math.NaN(), 3), "undefined"},
		{Number(math.Inf(-1), 3), "-∞"}, {Number(5e-324, 1), "5e-324"},
		{Number(4.512e-5, 3).PlusMinus(2e-7), "(4.51 ± 0.02)e-5"}, {Number(9.996e-5, 2).PlusMinus(2e-8), "(0.9996 ± 0.0002)e-4"},
		{Fixed(0.96312, 2).PlusMinus(0.0004), "0.9631 ± 0.0004"}, {Fixed(9, 1).PlusMinus(1e-16), "9.0 ± 0.0"},
		{Fixed(1, 1).PlusMinus(math.NaN()), "1.0"}, {Fixed(-0.001, 1), "0.0"}, {Fixed(1e200, 1), "1.00e200"},
		{Integer(15).PlusMinus(0.4), "15.0 ± 0.4"}, {Integer(math.MaxInt32), "2147483647"},
		{Exact(10241), "10241"}, {Exact(0.025), "0.025"}, {Exact(1.25e-7), "1.25e-7"}, {Exact(0), "0"},
	} {
		if got := (Table{Rows: []Row{{Cells: []Cell{c.cell}}}}).Plain(); got != c.want+"\n" {
			t.Errorf("%+v is shown as %q, want %q", c.cell, got, c.want)
		}
	}
}

func TestJSONRoundTrip(t *testing.T) {
	before := example()
	before.Rows[0].Cells = append(before.Rows[0].Cells,
		Number(math.NaN(), 2), Fixed(math.Inf(1), 1), Number(1.0/3, 2).PlusMinus(math.NaN()), Text("\xff"), Integer(math.MaxInt))
	data, err := json.Marshal(before)
	if err != nil {
		t.Fatal(err)
	}
	var after Table
	if err := json.Unmarshal(data, &after); err != nil {
		t.Fatal(err)
	}
	if after.CSV() != before.CSV() || after.LaTeX() != before.LaTeX() || after.HTML() != before.HTML() {
		t.Errorf("got\n%s\nwant\n%s", after.LaTeX(), before.LaTeX())
	}
}

func TestTextStaysText(t *testing.T) {
	h := hostile()
	if got := h.Plain(); strings.ContainsAny(got, "\x1b\u202e") || strings.Count(got, "\n") != 7 {
		t.Errorf("control characters reach the terminal: %q", got)
	}
	want := "&lt;b&gt;a\\|b&lt;/b&gt; &amp; \\\\input{x} \\$y_1^2\\$ #%\\~ \"q\" \\`c\\` \\*e\\* \\[l\\](u)"
	if got := h.Markdown(); strings.Count(got, want) != 6 {
		t.Errorf("Markdown is\n%s", got)
	}
	if got := (Table{Caption: "# a", Notes: []string{"1. b"}}).Markdown(); got != "\\# a\n\n1\\. b\n" {
		t.Errorf("Markdown is %q", got)
	}

	var shown strings.Builder
	for d := xml.NewDecoder(strings.NewReader(h.HTML())); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			shown.Write(text)
		}
	}
	if strings.Count(shown.String(), oneLine(hostileText)) != 6 {
		t.Errorf("HTML shows\n%s", &shown)
	}
}

func TestCSVReadsBack(t *testing.T) {
	w := NewCSV("=name")
	want := [][]string{{"'=name"}}
	for _, c := range [][2]string{
		{"=1+1", "'=1+1"}, {"@SUM(A1)", "'@SUM(A1)"}, {"\t+A1", "'\t+A1"}, {"-2+3", "'-2+3"},
		{"-1e-5", "-1e-5"}, {"", ""}, {hostileText + ",", hostileText + ","},
	} {
		w.Text(c[0]).EndRow()
		want = append(want, c[1:])
	}
	w.Float(math.NaN()).EndRow()
	w.Int(-7).EndRow()
	want = append(want, []string{"undefined"}, []string{"-7"})
	if got, err := csv.NewReader(strings.NewReader(string(w.Bytes()))).ReadAll(); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}

	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		v := rng.NormFloat64() * math.Pow10(rng.IntN(60)-30)
		if got, err := strconv.ParseFloat(string(NewCSV().Float(v).Bytes()), 64); err != nil || got != v {
			t.Fatalf("%g reads back as %g, %v", v, got, err)
		}
	}
}

func BenchmarkCSV(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		w := NewCSV("point", "name", "mean", "sd")
		for i := range 10241 {
			w.Int(i).Text("kappa").Float(float64(i) / 7).Float(1 / float64(i+3)).EndRow()
		}
		b.SetBytes(int64(len(w.Bytes())))
	}
}
