package chart

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/font/sfnt"
)

func TestSubsetKeepsEveryOutline(t *testing.T) {
	c := newPDFCanvas(point{})
	c.text(rgb(ink), typeset(signs+"Az 0\u0304ÅǻЖ\uFFFD", 10), point{}, false)
	for _, f := range c.fonts {
		ttf, glyphs, err := f.subset()
		if err != nil {
			t.Fatal(err)
		}
		cut := &typeface{font: must(sfnt.Parse(ttf))}
		for i, whole := range f.used {
			if !slices.Equal(character{face: cut, index: glyphs[i+1]}.outline(), whole.outline()) {
				t.Errorf("%s: the outline of %q changed", f.face.name, whole.rune)
			}
		}
	}
}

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

func TestPDFTextCanBeRead(t *testing.T) {
	got := string(poppler(t, must(Figure{Panels: []Panel{{Title: signs}}}.PDF()), "pdftotext", "-", "-"))
	if !strings.Contains(got, signs) {
		t.Errorf("got %q", got)
	}
}

func TestPDFLooksLikePNG(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i, f := range []Figure{fieldFigure(rng), diagramFigure(), pairFigure(rng), costFigure()} {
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
