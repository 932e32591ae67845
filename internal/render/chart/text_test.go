package chart

import (
	"slices"
	"strings"
	"testing"
)

const signs = "κσξζητλΓΦΨΛ∇‖−≈→×±∞∈∝ℓé…"

func TestScripts(t *testing.T) {
	set := typeset("Γ_{p}^{-1}x_y", 10)
	if got := spelling(set); got != "Γp−1x_y" {
		t.Fatalf("got %q", got)
	}
	base, low, high, next := set.glyphs[0], set.glyphs[1], set.glyphs[2], set.glyphs[4]
	if low.at.y >= base.at.y || high.at.y <= base.at.y || low.at.x != high.at.x || low.size >= base.size || next.at.y != base.at.y {
		t.Errorf("scripts are misplaced: %+v", set.glyphs)
	}
}

func TestEscapedTextStaysText(t *testing.T) {
	for _, s := range []string{`b_{1}`, `x^{-2}\`, `}{\\_`, `(a) Tj %`, signs} {
		set := typeset(Escape(s), 10)
		if spelling(set) != s || slices.ContainsFunc(set.glyphs, func(g glyph) bool { return g.size != 10 }) {
			t.Errorf("%q is set as %q", s, spelling(set))
		}
	}
	if got := spelling(typeset(Escape("a\nb\x00\xff😀"), 10)); got != "a b \uFFFD\uFFFD" {
		t.Errorf("got %q", got)
	}
}

func TestWrapKeepsWithinTheWidth(t *testing.T) {
	for _, s := range []string{strings.Repeat("word ", 99), strings.Repeat("w", 99), strings.Repeat("^{w", 99)} {
		if set := wrap(s, 10, 80); set.size.x > 80 || set.size.y > 40 || !strings.HasSuffix(spelling(set), "…") {
			t.Errorf("%.10q is set as %q, of size %v", s, spelling(set), set.size)
		}
	}
}
