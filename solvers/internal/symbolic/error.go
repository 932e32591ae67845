package symbolic

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// An Error is a fault at one place in an expression.
type Error struct {
	Expression string
	Position   int // the number of the character, counting from 1
	Message    string
}

// Error returns the message, and below it the line of the expression with a
// caret under the character.
func (e *Error) Error() string {
	const reach = 60 // characters shown on either side
	text := []rune(e.Expression)
	at := max(0, min(e.Position-1, len(text)))
	from, to := at, at
	for from > 0 && at-from < reach && text[from-1] != '\n' {
		from--
	}
	for to < len(text) && to-at < reach && text[to] != '\n' {
		to++
	}
	before, after := printable(text[from:at]), printable(text[at:to])
	if from > 0 && text[from-1] != '\n' {
		before = "..." + before
	}
	if to < len(text) && text[to] != '\n' {
		after += "..."
	}
	return fmt.Sprintf("character %d: %s\n    %s%s\n    %s^",
		e.Position, e.Message, before, after, strings.Repeat(" ", cells(before)))
}

// printable replaces what would move a terminal's cursor unpredictably.
func printable(text []rune) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, string(text))
}

// cells returns how many columns of a terminal the text takes.
func cells(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// ErrorAt returns an [*Error] at the given character of e.
func (e *Expression) ErrorAt(position int, format string, args ...any) error {
	return &Error{Expression: e.text, Position: position, Message: fmt.Sprintf(format, args...)}
}
