package table

import (
	"regexp"
	"strings"
	"unicode"
)

// Markdown returns the caption, a GitHub pipe table and the notes. Muted rows are in italics.
func (t Table) Markdown() string {
	superscripts := strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
	s := t.write(notation{
		text: escapeMarkdown,
		number: func(n numeral) string {
			return minus(n.join(" ± ", "×", func(e string) string { return "10" + superscripts.Replace(e) }))
		},
		raised: func(mark string) string {
			if mark == "*" {
				return `\*`
			}
			return "<sup>" + mark + "</sup>"
		},
	})
	for _, r := range s.rows {
		for j, cell := range r.cells {
			if r.muted && cell != "" {
				r.cells[j] = "*" + cell + "*"
			}
		}
	}

	var blocks []string
	if s.caption != "" {
		blocks = append(blocks, paragraph(s.caption))
	}
	if len(s.numeric) > 0 {
		blocks = append(blocks, s.pipeTable())
	}
	for _, note := range s.notes {
		blocks = append(blocks, paragraph(note))
	}
	return strings.Join(blocks, "\n")
}

func (s sheet) pipeTable() string {
	widths := s.widths()
	rule := make([]string, len(widths))
	for j := range widths {
		widths[j] = max(widths[j], 3)
		if rule[j] = strings.Repeat("-", widths[j]); s.numeric[j] {
			rule[j] = rule[j][1:] + ":"
		}
	}
	if len(s.header) == 0 { // a pipe table must have one
		s.header = make([]string, len(widths))
	}
	var b strings.Builder
	for _, r := range append([]sheetRow{{cells: s.header}, {cells: rule}}, s.rows...) {
		b.WriteString("| " + strings.Join(s.padded(r.cells, widths), " | ") + " |\n")
	}
	return b.String()
}

func minus(number string) string { return strings.ReplaceAll(number, "-", "−") }

// escapeMarkdown disarms inline markup. An underscore within a word is none.
func escapeMarkdown(s string) string {
	var b strings.Builder
	runes := []rune(s)
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	for i, r := range runes {
		switch {
		case r == '<':
			b.WriteString("&lt;")
		case r == '>':
			b.WriteString("&gt;")
		case r == '&':
			b.WriteString("&amp;")
		case r == '_' && inWord(i-1) && inWord(i+1):
			b.WriteRune(r)
		case strings.ContainsRune("\\`*_[]|~$", r):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// blockStart matches what makes a line a heading, a list or a rule.
var blockStart = regexp.MustCompile(`^(?:([#+=-])|(\d+)([.)]))`)

func paragraph(escaped string) string {
	return blockStart.ReplaceAllString(escaped, `${2}\${1}${3}`) + "\n"
}
