package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// maxListed keeps a list of columns to a few lines.
const maxListed = 40

var plainName = regexp.MustCompile(`^[\pL_](\.?[\pL\p{Nd}\pM_₀-₉])*$`)

// Spell writes a column's name as a formula would: in back quotes, unless it is
// a plain name.
func Spell(name string) string {
	if plainName.MatchString(name) && !slices.Contains([]string{"pi", "π", "and", "or", "not", "if"}, name) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// List spells names, with commas between them.
func List(names []string) string {
	var spelt []string
	for _, name := range names[:min(len(names), maxListed)] {
		spelt = append(spelt, Spell(fmt.Sprintf("%.*s", maxName, name)))
	}
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(spelt, ", "), len(names)-maxListed)
	}
	return strings.Join(spelt, ", ")
}

// A NoColumnError says that a file lacks a required column.
type NoColumnError struct {
	Name  string
	Names []string // the columns that it has

	nearest string
}

func (e *NoColumnError) Error() string {
	message := fmt.Sprintf("no column is named %s; the columns are %s", Spell(e.Name), List(e.Names))
	if e.nearest != "" {
		message += fmt.Sprintf("; did you mean %s?", List([]string{e.nearest}))
	}
	return message
}

// names returns the header's names, each on one line. They do not keep the file's
// text in memory.
func (h *header) names() []string {
	var names []string
	for _, cell := range h.cells {
		if cell != "" {
			names = append(names, strings.Clone(strings.ReplaceAll(cell, "\n", " ")))
		}
	}
	return names
}

// nearestName returns the cell that looks most like name: a misspelling of it,
// or a longer form such as y_obs or x1.
func nearestName(name string, cells []string) (string, bool) {
	if nearest, ok := suggest.Nearest(name, cells); ok {
		return nearest, true
	}
	for _, cell := range cells {
		words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return strings.ContainsRune(" _-./([", r) })
		if slices.Contains(words, strings.ToLower(name)) {
			return cell, true
		}
	}
	return "", false
}
