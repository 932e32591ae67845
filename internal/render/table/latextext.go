package table

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// escapeLaTeX returns ASCII that pdflatex sets as s with no package loaded. A
// character that its basic fonts lack is named, as in [U+4E2D].
func escapeLaTeX(s string) string {
	var pieces []string // one for each character, with its accents
	runes := []rune(norm.NFC.String(s))
	for i, whole := range runes {
		parts := []rune{whole}
		if latexCharacter(whole) == "" {
			parts = []rune(norm.NFD.String(string(whole)))
		}
		for _, r := range parts {
			piece := latexCharacter(r)
			if accent, ok := latexAccents[r]; ok && len(pieces) > 0 {
				pieces[len(pieces)-1] = accented(pieces[len(pieces)-1], accent)
				continue
			}
			if piece == "" {
				piece = fmt.Sprintf("{[}U+%04X{]}", r)
			} else if (r == '-' || r == '\'') && i > 0 && runes[i-1] == r {
				piece = "{}" + piece // not a ligature
			}
			pieces = append(pieces, piece)
		}
	}
	return strings.Join(pieces, "")
}

func accented(base, accent string) string {
	switch {
	case strings.HasPrefix(base, "$") && accent == `\=`:
		return `$\bar{` + strings.Trim(base, "$") + `}$`
	case base == "i" && accent != `\c` && accent != `\d`:
		base = `\i`
	}
	return accent + "{" + base + "}"
}

// latexCharacter returns the source of one character, or "" if there is none.
func latexCharacter(r rune) string {
	if source, ok := latexText[r]; ok {
		return source
	}
	if name, ok := latexSymbols[r]; ok {
		return "$" + name + "$"
	}
	if r < unicode.MaxASCII {
		return string(r)
	}
	// Raised and lowered characters decompose into their ordinary forms.
	if base := strings.ReplaceAll(norm.NFKD.String(string(r)), "−", "-"); len(base) == 1 {
		switch {
		case strings.ContainsRune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵀ", r):
			return `\textsuperscript{` + strings.ReplaceAll(base, "-", "$-$") + "}"
		case r >= '₀' && r <= 'ₜ', strings.ContainsRune("ᵢⱼᵣᵤᵥ", r):
			return "$_{" + base + "}$"
		}
	}
	return ""
}

// Brackets and the star are braced so that they are not read as options of the \\ before them.
var latexText = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\^{}`, '~': `\~{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\texttt{\char34}`, '`': "\\`{}", '[': `{[}`, ']': `{]}`, '*': `{*}`,
	'–': `\textendash{}`, '—': `\textemdash{}`, '‘': `\textquoteleft{}`, '’': `\textquoteright{}`,
	'“': `\textquotedblleft{}`, '”': `\textquotedblright{}`, '…': `\dots{}`, '\uFFFD': `?`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
	'Α': "A", 'Β': "B", 'Ε': "E", 'Ζ': "Z", 'Η': "H", 'Ι': "I", 'Κ': "K", 'Μ': "M", 'Ν': "N", 'Ο': "O", 'Ρ': "P", 'Τ': "T", 'Χ': "X",
}

var latexSymbols = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ϵ': `\epsilon`, 'ζ': `\zeta`, 'η': `\eta`,
	'θ': `\theta`, 'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'µ': `\mu`, 'ν': `\nu`, 'ξ': `\xi`, 'ο': `o`,
	'π': `\pi`, 'ρ': `\rho`, 'σ': `\sigma`, 'ς': `\varsigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'ϕ': `\phi`,
	'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`, 'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`,
	'Π': `\Pi`, 'Σ': `\Sigma`, 'Υ': `\Upsilon`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
	'±': `\pm`, '×': `\times`, '÷': `\div`, '·': `\cdot`, '−': `-`, '≈': `\approx`, '≠': `\neq`, '≤': `\leq`, '≥': `\geq`,
	'∼': `\sim`, '∝': `\propto`, '∈': `\in`, '∞': `\infty`, '∇': `\nabla`, '∂': `\partial`, '√': `\surd`, '∑': `\sum`,
	'∫': `\int`, '‖': `\|`, '→': `\rightarrow`, '←': `\leftarrow`, '↦': `\mapsto`, 'ℓ': `\ell`, '⊥': `\perp`,
	'†': `\dagger`, '‡': `\ddagger`, '°': `^\circ`, '′': `'`, '½': `\frac12`,
}

var latexAccents = map[rune]string{
	0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x304: `\=`, 0x306: `\u`, 0x307: `\.`, 0x308: `\"`,
	0x30a: `\r`, 0x30b: `\H`, 0x30c: `\v`, 0x323: `\d`, 0x327: `\c`,
}
