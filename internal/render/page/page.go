// Package page renders a report as one HTML file that needs no network. Its one
// script only sorts tables. Every string it is given is shown as text.
package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image/png"
	"net/url"
	"strings"
	"sync"

	"github.com/rtolab/rtolab/internal/render/table"
)

// Page is a whole report.
type Page struct {
	Title, Lead string
	Depth       int // the folders between it and the one that the paths of links start from
	Sections    []Section
	Provenance  []Fact
}

// Fact is a named value, such as the version of the build.
type Fact struct{ Name, Value string }

// Section reports on one experiment. Empty parts are left out.
type Section struct {
	Title, Description   string
	Problem              []Block
	Conclusion           string
	FailedPoints         int
	Verdicts             []Verdict
	Warnings             []string
	Estimates, Points    []table.Table
	Tables               []Table
	Glossary             []Fact // the meaning of each column
	Files                []Link
	Figures, Diagnostics []Image
	Graph                []Node
	Settings             string // preformatted, and folded away
}

// Block is a titled list of facts.
type Block struct {
	Title string
	Facts []Fact
}

// Link leads to a file, whose path has slashes.
type Link struct{ Text, Path string }

// Table is a table with its files.
type Table struct {
	Table table.Table
	Links []Link
}

// Verdict is the outcome of checking one expectation.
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
	Links         []Link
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
	//go:embed sort.js
	script string
)

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":      func() template.CSS { return template.CSS(style) },
		"script":     func() template.HTML { return template.HTML("<script>" + script + "</script>") },
		"scriptHash": scriptHash,
		"links":      linksOf,
		"figures":    func(p Page, images []Image) figures { return figures{p, images} },
		"table":      func(t table.Table) template.HTML { return template.HTML(t.HTML()) }, // it escapes its own text
		"tally":      count,
		"total":      func(p Page) tally { return count(p.Sections...) },
		"picture":    inline,
		"graph":      layOutGraph,
		"paragraphs": func(s string) []string { return strings.Split(strings.TrimSpace(s), "\n\n") },
		"number":     func(index int) int { return index + 1 },
	}).Parse(markup))
})

// scriptHash names the one script that the page's security policy lets run.
func scriptHash() string {
	sum := sha256.Sum256([]byte(script))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// figures are images on a page, whose depth their links need.
type figures struct {
	Page   Page
	Images []Image
}

// linksOf returns links with their paths as URLs relative to the page.
func linksOf(p Page, links []Link) (relative []Link) {
	for _, l := range links {
		address := url.URL{Path: "./" + strings.Repeat("../", p.Depth) + l.Path}
		relative = append(relative, Link{l.Text, address.String()})
	}
	return relative
}

// Render returns the page as HTML. Equal pages give equal bytes.
func Render(p Page) ([]byte, error) {
	var b bytes.Buffer
	if err := layout().Execute(&b, p); err != nil {
		return nil, fmt.Errorf("rendering the report %q: %w", p.Title, err)
	}
	return bytes.ToValidUTF8(b.Bytes(), []byte("\uFFFD")), nil
}

// tally counts verdicts, warnings and failed points.
type tally struct{ Passed, Failed, Skipped, Warnings, FailedPoints int }

func count(sections ...Section) tally {
	var t tally
	for _, s := range sections {
		t.Warnings += len(s.Warnings)
		t.FailedPoints += s.FailedPoints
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
