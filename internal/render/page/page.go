// Package page renders a report as one HTML file that needs no network and no
// scripts. Every string it is given is shown as text.
package page

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image/png"
	"strings"
	"sync"

	"github.com/rtolab/rtolab/internal/render/table"
)

// Page is a whole report.
type Page struct {
	Title, Lead string
	Sections    []Section
	Provenance  []Fact
}

// Fact is a named value, such as the version of the build.
type Fact struct{ Name, Value string }

// Section reports on one experiment. Empty parts are left out.
type Section struct {
	Title, Description   string
	Verdicts             []Verdict
	Warnings             []string
	Tables               []table.Table
	Figures, Diagnostics []Image
	Graph                []Node
	Settings             string // preformatted, and folded away
}

// Verdict is an expectation held against a result.
type Verdict struct {
	What, Expected, Found string
	Outcome               Outcome
}

// Outcome says whether an expectation was met. The zero value claims nothing.
type Outcome uint8

// The outcomes.
const (
	Skipped Outcome = iota
	Pass
	Fail
)

// String returns "passed", "failed" or "skipped".
func (o Outcome) String() string {
	switch o {
	case Pass:
		return "passed"
	case Fail:
		return "failed"
	}
	return "skipped"
}

// Image is a figure, drawn at about 200 dots per inch.
type Image struct {
	Name, Caption string
	PNG           []byte
}

// Node stands for Count stages of one kind in the graph.
type Node struct {
	Label string
	Count int
	From  []int // the nodes it reads, as indices into the same list
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
)

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":      func() template.CSS { return template.CSS(style) },
		"table":      func(t table.Table) template.HTML { return template.HTML(t.HTML()) }, // it escapes its own text
		"tally":      count,
		"total":      func(p Page) tally { return count(p.Sections...) },
		"picture":    inline,
		"graph":      layOutGraph,
		"paragraphs": func(s string) []string { return strings.Split(strings.TrimSpace(s), "\n\n") },
		"number":     func(index int) int { return index + 1 },
	}).Parse(markup))
})

// Render returns the page as HTML. Equal pages give equal bytes.
func Render(p Page) ([]byte, error) {
	var b bytes.Buffer
	if err := layout().Execute(&b, p); err != nil {
		return nil, fmt.Errorf("rendering the report %q: %w", p.Title, err)
	}
	return bytes.ToValidUTF8(b.Bytes(), []byte("\uFFFD")), nil
}

// tally counts verdicts and warnings.
type tally struct{ Passed, Failed, Skipped, Warnings int }

func count(sections ...Section) tally {
	var t tally
	for _, s := range sections {
		t.Warnings += len(s.Warnings)
		for _, v := range s.Verdicts {
			switch v.Outcome {
			case Pass:
				t.Passed++
			case Fail:
				t.Failed++
			default:
				t.Skipped++
			}
		}
	}
	return t
}

// picture is an image ready for an img element.
type picture struct {
	Source        template.HTMLAttr
	Width, Height int // in CSS pixels
}

func inline(i Image) (picture, error) {
	size, err := png.DecodeConfig(bytes.NewReader(i.PNG))
	if err != nil {
		return picture{}, fmt.Errorf("the image %q is not a PNG: %w", i.Name, err)
	}
	// A whole attribute, or the template would spell each + of the data as &#43;.
	source := `src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(i.PNG) + `"`
	// Two thirds makes a figure's labels as large as the text around it.
	return picture{template.HTMLAttr(source), (2*size.Width + 2) / 3, (2*size.Height + 2) / 3}, nil
}
