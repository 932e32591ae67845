package formula

import (
	"strconv"
	"strings"
	"unicode"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind     tokenKind
	text     string // ** is given as ^
	position int
	value    float64
}

// scan splits the text into tokens, of which the last is an endToken.
func (e *Expression) scan() ([]token, error) {
	text := []rune(e.text)
	var tokens []token
	end := 0
	for i := 0; i < len(text); {
		r := text[i]
		t := token{position: i + 1}
		switch {
		case unicode.IsSpace(r):
			i++
			continue
		case isDigit(r), r == '.' && isDigit(peek(text, i+1)):
			t.kind, end = numberToken, numberEnd(text, i)
		case unicode.IsLetter(r), r == '_':
			t.kind, end = nameToken, nameEnd(text, i)
		case r == '*' && peek(text, i+1) == '*':
			t.kind, end = symbolToken, i+2
		case strings.ContainsRune("+-*/^(),", r):
			t.kind, end = symbolToken, i+1
		default:
			return nil, e.errorAt(i+1, "%q cannot be used here%s", r, remedy(r))
		}
		t.text = string(text[i:end])
		if t.text == "**" {
			t.text = "^"
		}
		if t.kind == numberToken {
			var err error
			if t.value, err = strconv.ParseFloat(t.text, 64); err != nil {
				return nil, e.errorAt(i+1, "%s is not a number, or is too large", t.text)
			}
		}
		tokens, i = append(tokens, t), end
	}
	return append(tokens, token{position: end + 1}), nil
}

func peek(text []rune, i int) rune {
	if i < len(text) {
		return text[i]
	}
	return 0
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func numberEnd(text []rune, i int) int {
	for isDigit(peek(text, i)) || peek(text, i) == '.' {
		i++
	}
	if r := peek(text, i); r != 'e' && r != 'E' {
		return i
	}
	exponent := i + 1
	if r := peek(text, exponent); r == '+' || r == '-' {
		exponent++
	}
	for isDigit(peek(text, exponent)) {
		exponent++
		i = exponent
	}
	return i
}

// nameEnd takes in accents, subscripts, and the inner dots of R's names.
func nameEnd(text []rune, i int) int {
	continues := func(r rune) bool {
		return r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || '₀' <= r && r <= '₉'
	}
	for continues(peek(text, i)) || peek(text, i) == '.' && continues(peek(text, i+1)) {
		i++
	}
	return i
}

// remedy says what to write in place of a character from another notation.
func remedy(r rune) string {
	for _, known := range []struct{ characters, remedy string }{
		{"[]{}（）", "use round brackets ( ), as in exp(-x)"},
		{"−–—‐‑－", "type the plain minus sign -"},
		{"×·⋅∙∗", "write * for a product"},
		{"÷∕⁄", "write / for a quotient"},
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"},
		{"√", "write sqrt(x)"},
		{"|", "write abs(x)"},
		{"=~", "write only the right-hand side of the model"},
		{".", "* / and ^ already act on each row"},
		{";", "separate arguments with a comma"},
	} {
		if strings.ContainsRune(known.characters, r) {
			return "; " + known.remedy
		}
	}
	return "; the operators are + - * / ^"
}
