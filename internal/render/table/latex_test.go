package table

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEscapeLaTeX(t *testing.T) {
	for s, want := range map[string]string{
		`\input{x}`: `\textbackslash{}input\{x\}`,
		"5% a_b--c": `5\% a\_b-{}-c`,
		"σ ± 1":     `$\sigma$ $\pm$ 1`,
		"Müller í":  `M\"{u}ller \'{\i}`,
		"中":         `{[}U+4E2D{]}`,
	} {
		if got := escapeLaTeX(s); got != want {
			t.Errorf("%q gives %s, want %s", s, got, want)
		}
	}
}

func TestHeadingsStackBeforeATableFolds(t *testing.T) {
	got := Table{Header: slices.Repeat([]Cell{Text("CPU time per draw")}, 8)}.LaTeX()
	if strings.Count(got, `\toprule`) != 1 || strings.Count(got, `CPU time\\per draw`) != 8 {
		t.Errorf("got\n%s", got)
	}
}

// document returns LaTeX with tables that are ordinary, hostile, empty, wide and long.
func document() string {
	runes := slices.Concat(slices.Sorted(maps.Keys(latexText)), slices.Sorted(maps.Keys(latexSymbols)), []rune("éąǻώ中😀⁻⁷ᵀ₁ᵣ"))
	for r := rune(1); r < 128; r++ {
		runes = append(runes, r)
	}
	var alphabet string
	for word := range slices.Chunk(runes, 4) {
		alphabet += string(word) + " "
	}
	for _, accent := range slices.Sorted(maps.Keys(latexAccents)) {
		alphabet += strings.ReplaceAll("x. ξ. $. \\. ^. \". ₁. ", ".", string(accent))
	}
	wide := Table{Caption: "Wide", Header: []Cell{Text("Parameter dimension")}, Rows: []Row{{Cells: []Cell{Text("Acceptance rate")}}}}
	long := Table{Caption: "Long", Header: []Cell{Text("i")}}
	for i := range 100 {
		long.Rows = append(long.Rows, Row{Cells: []Cell{Integer(i)}})
		if i < 14 {
			wide.Header = append(wide.Header, Integer(41<<i))
			wide.Rows[0].Cells = append(wide.Rows[0].Cells, Number(-4.5e-5, 3).PlusMinus(1e-6))
		}
	}
	sweep := Table{Rows: []Row{{Cells: append([]Cell{Text("CPU time per draw (s)")}, slices.Repeat([]Cell{Number(4.5e-5, 3)}, 9)...)}}}
	source := `\documentclass{article}\usepackage{booktabs,amsmath}\setlength{\textwidth}{6.5in}\setlength{\oddsidemargin}{0in}\begin{document}`
	for _, t := range []Table{example(), hostile(), {Caption: alphabet, Rows: []Row{{Cells: []Cell{Text(alphabet)}, Muted: true}}}, {}, wide, sweep, long} {
		source += t.LaTeX()
	}
	return source + `\end{document}`
}

func TestLaTeXCompilesAndFitsThePage(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "tables.tex")
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "tables.tex"), []byte(document()), 0o600); err != nil {
		t.Fatal(err)
	}
	if log, err := cmd.CombinedOutput(); err != nil || strings.Contains(string(log), "Overfull") || strings.Contains(string(log), "too large") {
		t.Errorf("pdflatex: %v\n%s", err, log)
	}
}
