package settings

import (
	"regexp"
	"strings"
)

const (
	backslashRemedy = `a backslash starts an escape inside double quotes; use single quotes, as in 'C:\data\y.csv', or forward slashes`
	commaRemedy     = "write numbers with a decimal point and no thousands separator, such as 0.5, and lists in brackets, such as [1, 2]"
)

// remedies are the usual slips, each known by the line that holds it (without
// its strings and its comment) and by the library's message. The first match wins.
var remedies = []struct{ line, message, remedy string }{
	{``, `escape|hexadecimal digits after`, backslashRemedy},
	{`[“”„‘’«»]`, ``, `replace the typographic quotes with straight ones (")`},
	{`[−–—]`, ``, "replace the typographic dash with a plain minus sign (-)"},
	{`[\x{a0}\x{2000}-\x{200f}\x{202f}\x{2060}\x{3000}\x{feff}]`, ``, "the line holds a non-breaking or invisible space; retype its spaces"},
	{`\\"\s*$`, `newline`, backslashRemedy},
	{``, `strings cannot contain newlines|EOF; expected '?["']`, "close the quotes"},
	{"^\\s*```", ``, "remove this line, which belongs to Markdown"},
	{`^\s*(//|;|%)|[^:]//`, ``, "begin a comment with #"},
	{`=\s*[-+]?\d[\d.]*,\s*\d|\d,0\d`, ``, commaRemedy},
	{`(^|[^\w.])\.\d`, ``, "write a digit before the point, as in 0.5"},
	{`[=\[,]\s*[-+]?\d+\.(\D|$)`, ``, "write a digit after the point, as in 1.0"},
	{`\d\s*(\^|\*\*)|[=\[,]\s*[-+]?[\d.]+[dD][-+]?\d`, ``, "write a power of ten with e, as in 1e-5"},
	{``, `leading zeroes`, "drop the leading zeros, or put quotes around text"},
	{``, `out of range`, "give a smaller number"},
	{`=\s*(True|False|TRUE|FALSE)\b`, ``, "write true or false in lower case"},
	{`^\s*[\w.-]+\s*:`, ``, "write key = value"},
	{`=\s*$`, ``, "give the key a value, or remove the line"},
	{`[,;]\s*$`, `top-level item`, "remove the mark at the end of the line"},
	{``, `array terminator`, "put commas between the values of a list, and close it with ]"},
	{``, `inline table terminator`, "put commas between the keys, and close the table with }"},
	{`^\s*\[`, `table`, "write a table's name as [name] or [[name]], on a line of its own"},
	{`=\s*\(`, ``, "write a list in square brackets, such as [1, 2]"},
	{`=[\s\[]*[\pL./~\\]`, `expected value|must start with a digit`, `put quotes around text, as in kind = "rto"`},
	{`=\s*[-+]?\d`, `top-level item|[Ii]nvalid (float|integer)`, "give a plain number such as 5000 or 1e-5, or put quotes around text"},
	{`^[^=]*[^\x00-\x7f][^=]*=`, ``, "put quotes around a key that is not plain ASCII"},
}

var stringOrComment = regexp.MustCompile(`"(\\.|[^"\\])*"|'[^']*'|#.*`)

// syntaxError adds a remedy and the line itself to the library's message.
func syntaxError(at origin, text, message string) error {
	lines := strings.Split(text, "\n")
	line := lines[min(max(at.line, 1), len(lines))-1]
	code := stringOrComment.ReplaceAllStringFunc(line, func(match string) string {
		if match[0] == '#' {
			return ""
		}
		return `""`
	})
	remedy := "each line should be key = value, [table] or a # comment, and each list must end with ]"
	if at.commandLine {
		remedy = `write the value as in the file, such as [1, 2] or {kind = "rto"}, in quotes for the shell`
	}
	for _, slip := range remedies {
		if regexp.MustCompile(slip.line).MatchString(code) && regexp.MustCompile(slip.message).MatchString(message) {
			remedy = slip.remedy
			break
		}
	}
	if at.commandLine {
		return at.errorf("", "%.200s; %s", message, remedy)
	}
	return at.errorf("", "%.200s; %s\n    %.120s", message, remedy, strings.TrimSpace(line))
}

// lineAt returns the line of a byte offset. A fault at the end of the text
// belongs to the last line that is not blank.
func lineAt(text string, offset int) int {
	text = strings.TrimRight(text, " \t\n")
	return 1 + strings.Count(text[:min(max(offset, 0), len(text))], "\n")
}

// The checks below refuse valid TOML that would be read as something other
// than what its author meant.

var (
	pathLike      = regexp.MustCompile(`^"([A-Za-z]:\\|\.\.?\\|.*\\[^\\]*\w\.[A-Za-z]\w{1,3}"$)`)
	decimalCommas = regexp.MustCompile(`^\[ *[-+]?\d+,\d+([eE][-+]?\d+)?(, +[-+]?\d+,\d+([eE][-+]?\d+)?)+ *\]$`)

	// Western words have few accents in a row; Greek, Cyrillic or Chinese read
	// as Windows-1252 have nothing else.
	foreignLetters = regexp.MustCompile(`[^\x00-\x7f]{3}`)
)

// checkString refuses "data\new.csv" and "\beta", where \n and \b are escapes.
func checkString(n *node) error {
	if !strings.HasPrefix(n.literal, `"`) || !strings.Contains(n.literal, `\`) {
		return nil
	}
	unlikely := "bf"
	if pathLike.MatchString(n.literal) {
		unlikely = "bfnrtex"
	}
	single := strings.ReplaceAll(n.literal, `\\`, "")
	for _, letter := range unlikely {
		if strings.Contains(single, `\`+string(letter)) {
			return n.at.errorf(n.key, `\%c in %.120s would be read as one special character: %s`, letter, n.literal, backslashRemedy)
		}
	}
	return nil
}

// checkList refuses [0,5, 1,5], which TOML reads as four integers.
func checkList(n *node, literal string) error {
	if !decimalCommas.MatchString(literal) {
		return nil
	}
	return n.at.errorf(n.key, "%.120s looks like decimal commas; write decimal points, "+
		"or a space after every comma if these are %d numbers", literal, len(n.children))
}
