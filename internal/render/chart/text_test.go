package chart

import (
	"slices"
	"strings"
	"testing"
)

const signs = "κσξζητλΓΦΨΛ∇‖−≈→×±∞∈∝ℓé…"

func spelling(lines [][]glyph) string {
	var b strings.Builder
	for _, g := range slices.Concat(lines...) {
		b.WriteRune(g.rune)
	}
	return b.String()
}

func TestScripts(t *testing.T) {
	set := wrap("Γ_{p}^{-1}x_y", 10, unlimited)
	if got := spelling(set); got != "Γp−1x_y" {
		t.Fatalf("got %q", got)
	}
	base, low, high, next := set[0][0], set[0][1], set[0][2], set[0][4]
	if low.at.Y >= base.at.Y || high.at.Y <= base.at.Y || low.at.X != high.at.X || low.size >= base.size || next.at.Y != base.at.Y {
		t.Errorf("scripts are misplaced: %+v", set)
	}
}

func TestEverySignHasItsOwnShape(t *testing.T) {
	for _, r := range signs {
		if c := lookUp(r); c == lookUp('😀'+0x1000) || len(c.outline) == 0 {
			t.Errorf("%q has no shape", r)
		}
	}
}

func TestEscapedTextStaysText(t *testing.T) {
	for _, s := range []string{`b_{1}`, `x^{-2}\`, `}{\\_`, `(a) Tj %`, signs} {
		set := wrap(Escape(s), 10, unlimited)
		if spelling(set) != s || slices.ContainsFunc(set[0], func(g glyph) bool { return g.size != 10 }) {
			t.Errorf("%q is set as %q", s, spelling(set))
		}
	}
	if got := spelling(wrap(Escape("a\nb\x00\xff"), 10, unlimited)); got != "a b \uFFFD" {
		t.Errorf("got %q", got)
	}
}

func TestWrapKeepsWithinTheWidth(t *testing.T) {
	for _, s := range []string{strings.Repeat("word ", 99), strings.Repeat("w", 99), strings.Repeat("^{w", 99)} {
		if size := lettering(10, 80).Rectangle(s).Size(); size.X > 80 || size.Y > 40 || !strings.HasSuffix(spelling(wrap(s, 10, 80)), "…") {
			t.Errorf("%.10q is set as %q, of size %v", s, spelling(wrap(s, 10, 80)), size)
		}
	}
}
