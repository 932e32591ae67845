package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A separator is the character between cells. A space stands for any run of
// spaces and tabs.
type separator byte

func (s separator) String() string {
	switch s {
	case '\t':
		return "tabs"
	case ' ':
		return "spaces"
	case ',':
		return "commas"
	case ';':
		return "semicolons"
	}
	return quote(string(rune(s)))
}

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([\t -~])"?[,;\t ]*(\n|$)`)

// begin returns the start of text and the separators that it may use, the
// least ambiguous first. Excel's "sep=;" on the first line leaves one.
func begin(text string) (cursor, []separator) {
	start := cursor{rest: text, line: 1}
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		return start.nextLine(), []separator{separator(match[1][0])}
	}
	return start, []separator{'\t', ';', ',', '|', ' '}
}

// A cursor is a position in a file, at the start of a line.
type cursor struct {
	rest string
	line int
}

func (c cursor) done() bool { return c.rest == "" }

func (c cursor) text() string {
	line, _, _ := strings.Cut(c.rest, "\n")
	return line
}

func (c cursor) nextLine() cursor {
	_, rest, _ := strings.Cut(c.rest, "\n")
	return cursor{rest, c.line + 1}
}

// blank reports whether the line holds nothing but spaces and separators.
func (c cursor) blank() bool {
	return !strings.ContainsFunc(c.text(), func(r rune) bool { return r != ',' && r != ';' && !isSpace(r) })
}

// spreadsheetError matches #N/A, #DIV/0! and the like, in any language.
var spreadsheetError = regexp.MustCompile(`^#(N/[ABD]|NV|[¡¿]?[\p{Lu}/0]{3,12}[!?])\s*($|[,;|\t]| +[-+.\d])`)

// comment returns a cursor after the mark, if the line is a comment or the
// fence of a block copied from Markdown.
func (c cursor) comment() (cursor, bool) {
	rest := strings.TrimLeft(c.rest, " \t")
	if rest == "" || (rest[0] != '#' && rest[0] != '%' && !strings.HasPrefix(rest, "//") && !strings.HasPrefix(rest, "```")) ||
		spreadsheetError.MatchString(cursor{rest: rest}.text()) {
		return c, false
	}
	return cursor{strings.TrimLeft(rest, "#%/"), c.line}, true
}

// content skips blank lines and comments, but no more than a title may have.
func (c cursor) content() cursor {
	for last := c.line + maxTitle; !c.done() && c.line < last; c = c.nextLine() {
		if _, isComment := c.comment(); !isComment && !c.blank() {
			break
		}
	}
	return c
}

var (
	errQuote   = errors.New(`a quote (") opens a cell but does not close it; close or remove the quote`)
	errTooWide = fmt.Errorf("the row has more than %d cells; give each observation a row of its own", maxCells)
)

// split returns the trimmed cells of the row at c, reusing the storage of
// cells, and the start of the next row. A quoted cell may span lines.
func (c cursor) split(sep separator, cells []string) ([]string, cursor, error) {
	cells = cells[:0]
	text, line := c.rest, c.line
	for {
		text = skipPadding(text, sep)
		if sep == ' ' && (text == "" || text[0] == '\n') {
			break
		}
		if len(cells) == maxCells {
			return nil, c.nextLine(), errTooWide
		}
		var cell string
		if strings.HasPrefix(text, `"`) {
			var closed bool
			if cell, text, closed = cutQuoted(text); !closed {
				return nil, c.nextLine(), errQuote
			}
			line += strings.Count(cell, "\n")
			// Text after the closing quote belongs to the cell, as in a spreadsheet.
			end := cellEnd(text, sep)
			if tail := trim(text[:end]); tail != "" {
				cell = `"` + cell + `"` + tail
			}
			text = text[end:]
		} else {
			end := cellEnd(text, sep)
			cell, text = text[:end], text[end:]
		}
		cells = append(cells, trim(cell))
		if text == "" || text[0] == '\n' {
			break
		}
		text = text[1:]
	}
	return cells, cursor{strings.TrimPrefix(text, "\n"), line + 1}, nil
}

// uncommented returns the line alone without a comment at its end, if it has one.
func (c cursor) uncommented() (cursor, bool) {
	line := c.text()
	i := strings.IndexByte(line, '#')
	if i < 1 || (line[i-1] != ' ' && line[i-1] != '\t') || spreadsheetError.MatchString(line[i:]) {
		return c, false
	}
	return cursor{line[:i-1], c.line}, true
}

func skipPadding(text string, sep separator) string {
	for text != "" && (text[0] == ' ' || (text[0] == '\t' && sep != '\t')) {
		text = text[1:]
	}
	return text
}

func cellEnd(text string, sep separator) int {
	for i := range len(text) {
		if c := text[i]; c == byte(sep) || c == '\n' || (c == '\t' && sep == ' ') {
			return i
		}
	}
	return len(text)
}

// cutQuoted splits text after the quoted string that it starts with. Two
// quotes inside stand for one.
func cutQuoted(text string) (inside, rest string, closed bool) {
	for end := 1; ; end++ {
		i := strings.IndexByte(text[end:], '"')
		if i < 0 {
			return "", "", false
		}
		end += i + 1
		if !strings.HasPrefix(text[end:], `"`) {
			return strings.ReplaceAll(text[1:end-1], `""`, `"`), text[end:], true
		}
	}
}

// isSpace includes non-breaking spaces and invisible characters, such as the
// byte-order mark of a file that was appended.
func isSpace(r rune) bool {
	return unicode.IsSpace(r) || (r > unicode.MaxASCII && unicode.Is(unicode.Cf, r))
}

func trim(cell string) string {
	plain := func(c byte) bool { return c > ' ' && c <= '~' }
	if cell == "" || (plain(cell[0]) && plain(cell[len(cell)-1])) {
		return cell
	}
	return strings.TrimFunc(cell, isSpace)
}

// filled returns cells without the empty ones at the end.
func filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
