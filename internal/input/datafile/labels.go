package datafile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Labels is a column of text.
type Labels struct {
	Levels []string // the different labels, in order of first appearance
	Index  []int    // of each row's level, or −1 if it is missing
}

// A labelReader builds Labels row by row.
type labelReader struct {
	Labels
	levels map[string]int
}

// add appends a row, whose label is missing if it is empty.
func (r *labelReader) add(label string) {
	level, known := r.levels[label]
	switch {
	case label == "":
		level = -1
	case !known:
		if r.levels == nil {
			r.levels = map[string]int{}
		}
		level = len(r.Levels)
		r.levels[label] = level
		r.Levels = append(r.Levels, strings.Clone(label)) // or it would keep the whole file in memory
	}
	r.Index = append(r.Index, level)
}

// cleanLabel makes text that looks the same compare the same: an accent may be
// stored in two ways, and a space in many.
func cleanLabel(cell string) string {
	if isPlainText(cell) {
		return cell
	}
	return norm.NFC.String(strings.Join(strings.Fields(terminalCode.ReplaceAllString(cell, "")), " "))
}

// terminalCode matches the colours in text that was copied from a terminal.
var terminalCode = regexp.MustCompile(`\x1b(\[[0-9;]*[A-Za-z])?`)

func isPlainText(cell string) bool {
	return !strings.ContainsFunc(cell, func(r rune) bool { return r < ' ' || r > '~' })
}

// guessedLabel returns a note on the first label that depends on the code page.
func (d *Data) guessedLabel(columns []string) []string {
	for _, column := range columns {
		labels := d.labels[column]
		for level, label := range labels.Levels {
			if !isPlainText(label) {
				at := place{d.lines[slices.Index(labels.Index, level)], column}
				return []string{d.file.note(at, "%s was read as Windows-1252; if it looks wrong, save the file as UTF-8", quote(label))}
			}
		}
	}
	return nil
}

// lookalikes returns a note on the first two labels of a column that may be meant
// as one, such as "Ann" and "ann", or "1" and "1.0".
func (d *Data) lookalikes(column string) []string {
	labels := d.labels[column]
	seen := map[string]string{}
	for level, label := range labels.Levels {
		key := fold(label)
		if n, ok := parsePlain(label); ok {
			key = strconv.FormatFloat(n.value, 'g', -1, 64)
		}
		if other, ok := seen[key]; ok {
			at := place{d.lines[slices.Index(labels.Index, level)], column}
			return []string{d.file.note(at, "%s and %s were read as different labels; spell them alike if they are the same", quote(label), quote(other))}
		}
		seen[key] = label
	}
	return nil
}
