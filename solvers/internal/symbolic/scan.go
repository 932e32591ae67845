package symbolic

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	quotedToken // a name in back quotes
	labelToken
	subscriptToken // a label in square brackets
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
	var last token
	end := 0
	for i := 0; i < len(text); {
		if unicode.IsSpace(text[i]) {
			i++
			continue
		}
		var err error
		if last, end, err = e.token(text, i, last); err != nil {
			return nil, err
		}
		tokens = append(tokens, last)
		i = end
	}
	return append(tokens, token{position: end + 1}), nil
}

// token reads the token that starts at text[i] and follows last.
func (e *Expression) token(text []rune, i int, last token) (t token, end int, err error) {
	t.position = i + 1
	switch r, next := text[i], peek(text, i+1); {
	case isDigit(r), r == '.' && isDigit(next):
		t.kind, end = numberToken, numberEnd(text, i)
		if t.value, err = strconv.ParseFloat(string(text[i:end]), 64); err != nil {
			return t, 0, e.ErrorAt(i+1, "%s is not a number, or is too large", string(text[i:end]))
		}
	case startsName(r):
		t.kind, end = nameToken, nameEnd(text, i)
	case r == '`':
		t.kind = quotedToken
		t.text, end, err = e.quoted(text, i)
		return t, end, err
	case isQuote(r):
		t.kind = labelToken
		t.text, end, err = e.quoted(text, i)
		return t, end, err
	case r == '[' && (last.kind == quotedToken || last.kind == nameToken && !isFunction(last.text)):
		t.kind = subscriptToken
		t.text, end, err = e.subscript(text, i)
		return t, end, err
	case r == '*' && next == '*':
		t.kind, t.text = symbolToken, "^"
		return t, i + 2, nil
	case strings.ContainsRune("=!<>", r) && next == '=':
		t.kind, end = symbolToken, i+2
	case strings.ContainsRune("+-*/^(),<>", r):
		t.kind, end = symbolToken, i+1
	default:
		return t, 0, e.ErrorAt(i+1, "%q cannot be used here%s", r, remedy(r))
	}
	t.text = string(text[i:end])
	return t, end, nil
}

// quoted reads from the quote at text[i] to its match. Between them, a doubled
// quote stands for one.
func (e *Expression) quoted(text []rune, i int) (content string, end int, err error) {
	quote := text[i]
	var inside []rune
	for j := i + 1; j < len(text); j++ {
		if text[j] == quote {
			j++
			if peek(text, j) != quote {
				return string(inside), j, nil
			}
		}
		inside = append(inside, text[j])
	}
	return "", 0, e.ErrorAt(i+1, "this %c is never closed", quote)
}

// subscript reads the label, bare or quoted, in the brackets that open at text[i].
func (e *Expression) subscript(text []rune, i int) (label string, end int, err error) {
	end = skipSpace(text, i+1)
	if isQuote(peek(text, end)) {
		if label, end, err = e.quoted(text, end); err != nil {
			return "", 0, err
		}
		end = skipSpace(text, end)
	} else if length := slices.Index(text[end:], ']'); length >= 0 {
		label = strings.TrimSpace(string(text[end : end+length]))
		end += length
	}
	if peek(text, end) != ']' {
		return "", 0, e.ErrorAt(i+1, "this [ must hold one label and be closed, as in k[ann] or k['a b']")
	}
	return label, end + 1, nil
}

func skipSpace(text []rune, i int) int {
	for unicode.IsSpace(peek(text, i)) {
		i++
	}
	return i
}

func isQuote(r rune) bool    { return r == '\'' || r == '"' }
func startsName(r rune) bool { return unicode.IsLetter(r) || r == '_' }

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
