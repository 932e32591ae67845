package export

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var (
	indexed = regexp.MustCompile(`\[(\d+)\]$`)
	nonWord = regexp.MustCompile(`[^\pL\d_]+`)
	// R would rename a column with one of its own words, and ArviZ's axes are chain and draw.
	reserved = strings.Fields(`if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA
		NA_integer_ NA_real_ NA_character_ NA_complex_ chain draw`)
)

// dotted writes kappa[3] as Stan's files do: kappa.3.
func dotted(name string) string { return indexed.ReplaceAllString(name, ".$1") }

// A variable is a scalar, or a vector whose entries count up from 1 in adjacent columns.
type variable struct {
	name string
	size int // zero for a scalar
}

// stanNames returns distinct names that Stan's readers take for what they are. To them
// a dot begins an index, and two final underscores mark a column of the sampler.
func stanNames(names []string) (columns []string) {
	variables := variablesOf(names)
	// A name that is valid as it stands is never taken by one that had to change.
	owners := map[string]int{}
	for i, v := range slices.Backward(variables) {
		if identifier(v.name) == v.name {
			owners[v.name] = i
		}
	}
	for i, v := range variables {
		stem := identifier(v.name)
		name := stem
		for k := 2; ; k++ {
			if owner, taken := owners[name]; !taken || owner == i {
				break
			}
			name = fmt.Sprintf("%s_%d", stem, k)
		}
		owners[name] = i
		if v.size == 0 {
			columns = append(columns, name)
		}
		for k := range v.size {
			columns = append(columns, name+"."+strconv.Itoa(k+1))
		}
	}
	return columns
}

// variablesOf gathers vectors. Entries with other labels, such as k[ann] or k[1990],
// are scalars, since a reader would fill the gaps between their indices with zeros.
func variablesOf(names []string) (variables []variable) {
	stems, counts := make([]string, len(names)), map[string]int{}
	for j, name := range names {
		if i := strings.IndexAny(name, "[."); i > 0 {
			stems[j] = name[:i]
			counts[stems[j]]++
		}
	}
	for j := 0; j < len(names); {
		stem, size := stems[j], 0
		for stem != "" && j+size < len(names) && dotted(names[j+size]) == stem+"."+strconv.Itoa(size+1) {
			size++
		}
		if size == 0 || size < counts[stem] {
			stem, size = names[j], 0
		}
		variables = append(variables, variable{stem, size})
		j += max(size, 1)
	}
	return variables
}

// identifier returns name in letters, digits and underscores, with a letter first.
func identifier(name string) string {
	word := strings.Join(slices.DeleteFunc(nonWord.Split(name, -1), func(part string) bool { return part == "" }), "_")
	if strings.HasSuffix(word, "__") {
		word = strings.TrimRight(word, "_")
	}
	if word == "" || !unicode.IsLetter([]rune(word)[0]) || slices.Contains(reserved, word) {
		word = "x" + word
	}
	return word
}

// escape writes a name for a comment, with percent signs as in a URL. Readers search
// comments for phrases such as "Elapsed Time", so not even a space is safe there.
func escape(name string) string {
	var escaped strings.Builder
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_.-[]", r) {
			escaped.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&escaped, "%%%02X", b)
		}
	}
	return escaped.String()
}
