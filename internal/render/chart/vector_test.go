package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/image/draw"
)

// poppler runs one of Poppler's programs on a PDF, and fails if it complains.
func poppler(t *testing.T, pdf []byte, program string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not installed", program)
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(pdf), &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", program, err, &complaints)
	}
	return out
}

func TestSVGKeepsTextAsText(t *testing.T) {
	for _, title := range []string{signs, `<b>a & "b"</b> <image x_{1}`, "深さ"} {
		var texts []string
		decoder := xml.NewDecoder(bytes.NewReader(must(Figure{Panels: []Panel{{Title: Escape(title)}}}.SVG())))
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if text, ok := must(token, err).(xml.CharData); ok {
				texts = append(texts, string(text))
			}
		}
		if !slices.Contains(texts, title) {
			t.Errorf("%q is not among %q", title, texts)
		}
	}
}

func TestSVGIsRepaired(t *testing.T) {
	svg := must(tableFigure().SVG())
	for text, want := range map[string]bool{"sans-serif": true, "font-family:": false, "image/png": true, "<text xml:space": true, "preserveAspectRatio": true} {
		if bytes.Contains(svg, []byte(text)) != want {
			t.Errorf("that the SVG holds %q should be %t", text, want)
		}
	}
}

func TestSVGTextKeepsItsWidthInAnyFont(t *testing.T) {
	svg := must(Figure{Panels: []Panel{{Title: "0000"}}}.SVG())
	found := regexp.MustCompile(`textLength="([\d.]+)"[^>]*font-size:([\d.]+)px[^>]*>0000<`).FindSubmatch(svg)
	if found == nil {
		t.Fatalf("the title has no width:\n%s", svg)
	}
	// A digit is 0.556 em wide in Liberation Sans, as in Helvetica.
	width, size := must(strconv.ParseFloat(string(found[1]), 64)), must(strconv.ParseFloat(string(found[2]), 64))
	if !(math.Abs(width/size-4*0.556) < 0.01) {
		t.Errorf("four digits of size %v are %v wide", size, width)
	}
}

func TestPDFHoldsNoTime(t *testing.T) {
	if pdf := must(costFigure().PDF()); bytes.Count(pdf, []byte("(D:19700101000000")) != bytes.Count(pdf, []byte("(D:")) {
		t.Error("the PDF is dated")
	}
}

func TestPDFLooksLikePNG(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i, f := range []Figure{fieldFigure(rng), diagramFigure(), pairFigure(rng), bandFigure(rng)} {
		ours := must(png.Decode(bytes.NewReader(must(f.PNG()))))
		theirs := must(png.Decode(bytes.NewReader(poppler(t, must(f.PDF()), "pdftoppm", "-r", "200", "-png", "-"))))
		// Blurring hides how each smooths its edges, but not a missing letter.
		small := image.Rectangle{Max: ours.Bounds().Max.Div(10)}
		a, b := image.NewRGBA(small), image.NewRGBA(small)
		draw.BiLinear.Scale(a, small, ours, ours.Bounds(), draw.Src, nil)
		draw.BiLinear.Scale(b, small, theirs, ours.Bounds(), draw.Src, nil)
		worst := 0.0
		for y := range small.Max.Y {
			for x := range small.Max.X {
				worst = max(worst, difference(a.At(x, y), b.At(x, y)))
			}
		}
		if worst > 40 {
			t.Errorf("figure %d: the pictures differ by %.0f of 255", i, worst)
		}
	}
}
