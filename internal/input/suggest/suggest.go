// Package suggest finds the word that a misspelt one was meant to be.
package suggest

import "strings"

// Nearest returns the valid word closest to word, ignoring case, or false if
// none is near. A word is near if a third of the letters or fewer differ, but
// not all of them. Of equally near words the first wins.
func Nearest(word string, valid []string) (string, bool) {
	typed := []rune(strings.ToLower(word))
	nearest, least := "", -1
	for _, candidate := range valid {
		if candidate == word {
			return candidate, true
		}
		meant := []rune(strings.ToLower(candidate))
		longer, shorter := max(len(typed), len(meant)), min(len(typed), len(meant))
		allowed := min(max(1, longer/3), longer-1)
		if longer-shorter > allowed {
			continue
		}
		if d := distance(typed, meant); d <= allowed && (least < 0 || d < least) {
			nearest, least = candidate, d
		}
	}
	return nearest, least >= 0
}

// distance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b (the optimal string alignment distance).
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			substitute := old[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
