package settings

import (
	"strings"

	"github.com/BurntSushi/toml"
)

// A scanner steps through the tokens of TOML text and counts its lines.
type scanner struct {
	text string
	at   origin // of the text as a whole
	pos  int
	line int

	guessed bool // the text was not Unicode
}

func (s *scanner) here() origin {
	at := s.at
	at.line = s.line
	return at
}

func (s *scanner) advance(n int) {
	end := min(s.pos+n, len(s.text))
	s.line += strings.Count(s.text[s.pos:end], "\n")
	s.pos = end
}

func (s *scanner) next(token string) bool { return strings.HasPrefix(s.text[s.pos:], token) }

func (s *scanner) accept(token string) bool {
	if !s.next(token) {
		return false
	}
	s.advance(len(token))
	return true
}

// until consumes and returns the text before the first of the stop characters.
func (s *scanner) until(stop string) string {
	token := s.text[s.pos:]
	if end := strings.IndexAny(token, stop); end >= 0 {
		token = token[:end]
	}
	s.advance(len(token))
	return token
}

func (s *scanner) skipSpace() {
	for s.next(" ") || s.next("\t") {
		s.pos++
	}
}

// atLineEnd skips spaces and a comment, and reports whether the line ends there.
func (s *scanner) atLineEnd() bool {
	if s.skipSpace(); s.next("#") {
		s.until("\n")
	}
	return s.pos == len(s.text) || s.next("\n")
}

func (s *scanner) skipBlank() {
	for s.atLineEnd() && s.pos < len(s.text) {
		s.advance(1)
	}
}

// key reads a dotted key and the spaces around it.
func (s *scanner) key() (parts []string, ok bool) {
	for more := true; more; more = s.accept(".") {
		s.skipSpace()
		start := s.pos
		var part string
		if s.next(`"`) || s.next(`'`) {
			if !s.quoted() {
				return nil, false
			}
			if part, ok = unquote(s.text[start:s.pos]); !ok {
				return nil, false
			}
		} else {
			for s.pos < len(s.text) && isBare(rune(s.text[s.pos])) {
				s.pos++
			}
			if part = s.text[start:s.pos]; part == "" {
				return nil, false
			}
		}
		parts = append(parts, part)
		s.skipSpace()
	}
	return parts, true
}

func unquote(literal string) (string, bool) {
	if literal[0] == '\'' || !strings.Contains(literal, `\`) {
		return literal[1 : len(literal)-1], true
	}
	var holder struct{ Text string }
	_, err := toml.Decode("Text = "+literal, &holder)
	return holder.Text, err == nil
}

// scalar reads a string, number, boolean or date, as it is written.
func (s *scanner) scalar() (literal string, ok bool) {
	if start := s.pos; s.next(`"`) || s.next(`'`) {
		ok = s.quoted()
		return s.text[start:s.pos], ok
	}
	literal = strings.TrimRight(s.until(",[]{}#\"'\n"), " \t")
	return literal, literal != ""
}

// quoted skips a string of any of TOML's four kinds, and reports whether it is closed.
func (s *scanner) quoted() bool {
	mark := s.text[s.pos : s.pos+1]
	closing := strings.Repeat(mark, 3)
	multiline := s.accept(closing)
	if !multiline {
		closing = mark
		s.pos++
	}
	for !s.accept(closing) {
		if s.pos == len(s.text) || (!multiline && s.next("\n")) {
			return false
		}
		if mark == `"` && s.next(`\`) && !s.next("\\\n") {
			s.pos++
		}
		s.advance(1)
	}
	// A multi-line string may end in quotes of its own.
	for multiline && s.next(mark) {
		s.pos++
	}
	return true
}
