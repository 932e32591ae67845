package symbolic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// remedy says what to write in place of a character from another notation.
func remedy(r rune) string {
	for _, known := range []struct{ characters, remedy string }{
		{"[]{}（）", "use round brackets ( ), as in exp(-x)"},
		{"−–—‐‑－", "type the plain minus sign -"},
		{"×·⋅∙∗", "write * for a product"},
		{"÷∕⁄", "write / for a quotient"},
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"},
		{"√", "write sqrt(x)"},
		{"|", "write abs(x), or join conditions with or"},
		{"&", "join conditions with and"},
		{"!", "write not, or != for unequal"},
		{"≤≥≠", "write <=, >= or !="},
		{"‘’“”", "put a label in plain quotes, as in 'treated'"},
		{"=~", "write only the right-hand side of the model, and compare with =="},
		{".", "* / and ^ already act on each row"},
		{";", "separate arguments with a comma"},
	} {
		if strings.ContainsRune(known.characters, r) {
			return "; " + known.remedy
		}
	}
	return "; the operators are + - * / ^ and comparisons, and a name with other characters goes in back quotes"
}

func functionHint(name string) string {
	names := []string{"if"}
	for _, d := range operations[opPower:] {
		names = append(names, d.name)
	}
	// np.exp and Math.exp are nearest to exp.
	if nearest, ok := suggest.Nearest(name[strings.LastIndex(name, ".")+1:], names); ok {
		return "did you mean " + nearest + "?"
	}
	slices.Sort(names)
	return "for a product, write " + name + "*(...); the functions are " + strings.Join(names, ", ")
}

// nameHint says what to write in place of an unknown name.
func (s *Scope) nameHint(name string) string {
	if name == "e" {
		return "for a power of e, write exp(...)"
	}
	if isFunction(name) {
		return "for the function, write " + name + "(...)"
	}
	hint := ""
	if nearest, ok := suggest.Nearest(name, slices.Concat(s.defined, s.parameters, s.columns, []string{"pi"})); ok {
		if _, bound := s.names[nearest]; bound {
			nearest = Quote(nearest)
		}
		hint = "did you mean " + nearest + "? Otherwise, "
	}
	var lists []string
	for i, names := range [][]string{s.defined, s.parameters, s.columns} {
		if len(names) > 0 {
			lists = append(lists, "the "+[]string{"variables", "parameters", "columns"}[i]+" are "+list(names, Quote))
		}
	}
	if lists == nil {
		return "there are none"
	}
	return hint + strings.Join(lists, "; ")
}

// list writes out as many items as a message has room for.
func list(items []string, quote func(string) string) string {
	const most = 40
	var quoted []string
	for _, item := range items[:min(most, len(items))] {
		quoted = append(quoted, printable([]rune(quote(item))))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(items)-most)
	}
	return strings.Join(quoted, ", ")
}

// stray explains a token that stands where an operator should.
func (p *parser) stray() error {
	t, before, after := p.tokens[0], printable([]rune(p.last.text)), printable([]rune(p.tokens[0].text))
	switch {
	case t.kind == symbolToken && t.text == ")":
		return p.ErrorAt(t.position, "this ) closes nothing")
	case t.kind == symbolToken && t.text == ",":
		return p.ErrorAt(t.position, "a comma only separates a function's arguments; write decimals with a point")
	case p.last.kind == nameToken && isFunction(before):
		return p.ErrorAt(t.position, "the argument of %s needs brackets: %[1]s(%s)", before, after)
	case p.last.kind == nameToken && t.kind == nameToken:
		return p.ErrorAt(t.position, "an operator is missing before %s; for a product, write %s*%[1]s, and for one name, `%[2]s %[1]s`", after, before)
	}
	return p.ErrorAt(t.position, "an operator is missing before %s; for a product, write %s*%[1]s", after, before)
}
