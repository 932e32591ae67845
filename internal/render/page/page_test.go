package page

import (
	"bytes"
	"image"
	"image/png"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/render/table"
)

func stages() []Node {
	return []Node{
		{"mesh", 9, nil}, {"data", 1, nil}, {"MAP", 9, []int{0, 1}}, {"SVD", 9, []int{0, 1, 2}},
		{"batch", 180, []int{2, 3}}, {"pilot", 4, []int{2}}, {"pCN chain", 4, []int{5}}, {"chain", 9, []int{4}},
		{"diagnostics", 13, []int{4, 6, 7}}, {"table", 2, []int{8}}, {"figure", 5, []int{1, 3, 8}}, {"report", 1, []int{9, 10}},
	}
}

// filled returns a page of two sections with s in every string.
func filled(t *testing.T, s string) Page {
	t.Helper()
	var picture bytes.Buffer
	if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1300, 400))); err != nil {
		t.Fatal(err)
	}
	cells := []table.Cell{table.Text(s)}
	for i := range 8 {
		cells = append(cells, table.Fixed(float64(i), 3))
	}
	links, wide := []Link{{s, "figures/" + s}}, table.Table{Caption: s, Header: cells, Rows: slices.Repeat([]table.Row{{Cells: cells}}, 6), Notes: []string{s}}
	figure := Image{s, s, picture.Bytes(), links}
	section := Section{
		Title: s, Description: s, Warnings: []string{s}, Settings: s,
		Verdicts: []Verdict{{s, s, s, Pass}, {s, s, s, Pass}, {s, s, s, Fail}, {What: s}},
		Problem:  []Block{{s, []Fact{{s, s}}}}, Conclusion: s, Glossary: []Fact{{s, s}}, Files: links,
		Tables: []Table{{wide, links}}, Estimates: []table.Table{wide}, Points: []table.Table{wide},
		Figures: []Image{figure}, Diagnostics: []Image{figure, figure, figure, figure},
		Graph: append(stages(), Node{s, 1, []int{0}}),
	}
	return Page{Title: s, Lead: s, Sections: []Section{section, section}, Provenance: []Fact{{s, s}}}
}

func render(t *testing.T, p Page) string {
	t.Helper()
	html, err := Render(p)
	if err != nil {
		t.Fatal(err)
	}
	return string(html)
}

const hostileText = `"'></title></style></pre></svg><script>alert(1)</script><img src=x onerror=alert(1)>{{.}}` + "\x00\xff"

func TestHostileTextAddsNoMarkup(t *testing.T) {
	tame, hostile := render(t, filled(t, "text")), strings.ReplaceAll(render(t, filled(t, hostileText)), "<wbr/>", "")
	for _, sign := range []string{"<", ">", `"`} {
		if a, b := strings.Count(tame, sign), strings.Count(hostile, sign); a != b {
			t.Errorf("%d of %s with tame text, %d with hostile text", a, sign, b)
		}
	}
	if !strings.Contains(hostile, "&lt;script&gt;alert(1)") {
		t.Error("the text is not shown")
	}
}

func TestParts(t *testing.T) {
	p := filled(t, "text")
	html := render(t, p)
	if html != render(t, p) {
		t.Error("two renderings differ")
	}
	top, _, _ := strings.Cut(html, "</header>")
	for _, want := range []string{">4 passed", ">2 failed", ">2 skipped", ">2 warnings"} {
		if !strings.Contains(top, want) {
			t.Errorf("the tally lacks %q", want)
		}
	}
	for _, want := range []string{`href="#section-2"`, `id="section-2"`, "<details><summary>Diagnostics (4)", `<span class="badge failed">failed`, "×180"} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if html := render(t, Page{Sections: []Section{{}}}); strings.Contains(html, "<nav") || !strings.Contains(html, "no expectations") {
		t.Errorf("an empty page is\n%s", html)
	}
}

func TestAFailureIsNeverCalledFreeOfWarnings(t *testing.T) {
	for _, s := range []Section{{FailedPoints: 1}, {Verdicts: []Verdict{{Outcome: Fail}}}} {
		s.Conclusion = "text"
		if html := render(t, Page{Sections: []Section{s}}); strings.Contains(html, "no warnings") || !strings.Contains(html, `"conclusion failed"`) {
			t.Errorf("%+v does not read as a failure", s)
		}
	}
}

func TestLinksClimbOutOfThePagesFolderAndEscapeNames(t *testing.T) {
	html := render(t, Page{Depth: 2, Sections: []Section{{Files: []Link{{"a", "results/50% #1?/summary.csv"}}}}})
	if want := `href="./../../results/50%25%20%231%3F/summary.csv"`; !strings.Contains(html, want) {
		t.Errorf("the page lacks %s", want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, s := range map[string]Section{
		`"fig01" is not a PNG`:    {Figures: []Image{{Name: "fig01"}}},
		`"MAP" reads node 3 of 1`: {Graph: []Node{{"MAP", 1, []int{3}}}},
	} {
		if _, err := Render(Page{Sections: []Section{s}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReduceDropsImpliedEdgesAndLoops(t *testing.T) {
	reads, depths, err := reduce([]Node{{From: []int{1, 2, 2}}, {From: []int{1}}, {From: []int{1, 0}}})
	if err != nil || !reflect.DeepEqual(reads, [][]int{{2}, nil, {1}}) || !reflect.DeepEqual(depths, []int{2, 0, 1}) {
		t.Errorf("got reads %v, depths %v, %v", reads, depths, err)
	}
}

func TestBoxesAreApartAndBelowWhatTheyRead(t *testing.T) {
	nodes := stages()
	d, err := layOutGraph(nodes)
	if err != nil {
		t.Fatal(err)
	}
	for i, a := range d.Boxes {
		if a.X < 0 || a.X+a.Width > d.Width || a.Y+boxHeight > d.Height {
			t.Errorf("%s is outside the drawing", a.Label)
		}
		for _, from := range nodes[i].From {
			if d.Boxes[from].Y >= a.Y {
				t.Errorf("%s is not below %s", a.Label, nodes[from].Label)
			}
		}
		for _, b := range d.Boxes[:i] {
			if a.Y == b.Y && a.X < b.X+b.Width && b.X < a.X+a.Width {
				t.Errorf("%s overlaps %s", a.Label, b.Label)
			}
		}
	}
}
