package settings

import (
	"fmt"
	"strconv"
	"strings"
)

// An origin is where a value was written.
type origin struct {
	source      string // a file's name, or "--set KEY=VALUE"
	line        int    // 0 for a file as a whole
	commandLine bool
}

// prefix returns "FILE:LINE: key: " without the parts that are not known.
func (o origin) prefix(key string) string {
	prefix := o.source
	if o.line > 0 && !o.commandLine {
		prefix += ":" + strconv.Itoa(o.line)
	}
	if prefix != "" {
		prefix += ": "
	}
	if key != "" {
		prefix += key + ": "
	}
	return prefix
}

func (o origin) errorf(key, format string, args ...any) error {
	return fmt.Errorf("%s%w", o.prefix(key), fmt.Errorf(format, args...))
}

// Errorf returns "FILE:LINE: full.dotted.key: message" for the value, with the
// --set argument for FILE:LINE if it came from the command line.
func (v Value) Errorf(format string, args ...any) error {
	return v.at.errorf(v.key, format, args...)
}

// Errorf is [Value.Errorf] for the value of key. An absent key is reported at
// the nearest table above it; the empty key stands for the table itself.
func (t *Table) Errorf(key, format string, args ...any) error {
	t = t.orEmpty()
	if t.whole != nil && !t.Has(key) {
		t = t.whole
	}
	at := t.at
	for above := key; above != ""; above = above[:max(0, strings.LastIndexByte(above, '.'))] {
		if v, ok := t.entries.find(above); ok {
			at = v.at
			break
		}
	}
	return at.errorf(join(t.path, key), format, args...)
}

// A Place tells where a struct was decoded from. [Table.Decode] fills in every
// untagged field of this type, even if the struct's table is absent.
type Place struct{ table *Table }

// Errorf is [Table.Errorf] for the table at this place.
func (p Place) Errorf(key, format string, args ...any) error {
	return p.table.Errorf(key, format, args...)
}

// Has reports whether key was given, and not left at its default.
func (p Place) Has(key string) bool { return p.table.Has(key) }

// Get is [Table.Get] for the table at this place.
func (p Place) Get(key string) (Value, bool) { return p.table.Get(key) }

// An UnknownKeyError reports a key that the struct being decoded does not have.
type UnknownKeyError struct {
	Key     string   // the key alone, such as "sigma"
	Table   string   // dotted key of its table, such as "model"; empty at the root
	Valid   []string // the keys of that table
	Nearest string   // the valid key that may have been meant, or empty
	Hint    string   // for the caller to set: a remedy that replaces the usual one

	at origin
}

func (e *UnknownKeyError) Error() string {
	remedy := e.Hint
	switch {
	case remedy != "":
	case e.Nearest != "":
		remedy = fmt.Sprintf("did you mean %q?", e.Nearest)
	case len(e.Valid) == 0:
		remedy = "this table takes no keys"
	default:
		remedy = "the keys here are " + strings.Join(e.Valid, ", ")
	}
	return e.at.prefix(join(e.Table, quoteKey(e.Key))) + "unknown key; " + remedy
}

// quote quotes a user's text, cut to a length that suits a message.
func quote(text string) string {
	if cut := fmt.Sprintf("%.60s", text); cut != text {
		text = cut + "…"
	}
	return strconv.Quote(text)
}

// quoteKey writes one part of a key as TOML would.
func quoteKey(part string) string {
	if part == "" || strings.ContainsFunc(part, func(r rune) bool { return !isBare(r) }) {
		return strconv.Quote(part)
	}
	return part
}

func isBare(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '_' || r == '-'
}
