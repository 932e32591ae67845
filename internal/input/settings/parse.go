package settings

import (
	"errors"
	"fmt"

	"github.com/BurntSushi/toml"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

const (
	maxSize      = 1 * textfile.MB
	maxDepth     = 32   // of tables and lists within each other
	maxKeys      = 1000 // in one table, which each point of a sweep may copy
	maxKeyLength = 500  // of a full dotted key, which the TOML library stores for each value
)

// Load reads a TOML file of at most 1 MB, in any encoding that [textfile] reads.
func Load(path string) (*Table, error) {
	file, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, err
	}
	return parse(origin{source: path}, file)
}

// Parse reads TOML text. Errors call it name.
func Parse(name, text string) (*Table, error) {
	if len(text) > maxSize {
		return nil, fmt.Errorf("%s: the text is larger than the limit of %d MB", name, maxSize/textfile.MB)
	}
	file, err := textfile.Decode([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return parse(origin{source: name}, file)
}

// parse reads the text twice. The TOML library judges the syntax and gives the
// values; the outline gives the order and the lines, which the library keeps
// to itself. The outline goes first because it bounds the nesting.
func parse(at origin, file textfile.File) (*Table, error) {
	text := file.Text
	s := scanner{text: text, at: at, line: 1, guessed: file.Guessed}
	root, err := s.document()
	if errors.Is(err, errSyntax) {
		// The library says it better. It need not go far past the fault.
		if _, err := decodeTOML(at, text, min(len(text), s.pos+256)); err != nil {
			return nil, err
		}
		return nil, syntaxError(s.here(), text, "this is not valid TOML")
	}
	if err != nil {
		return nil, err
	}
	values, err := decodeTOML(at, text, len(text))
	if err != nil {
		return nil, err
	}
	v, err := root.fill(values)
	table, _ := v.Table()
	return table, err
}

// decodeTOML runs the library on the first n bytes of text.
func decodeTOML(at origin, text string, n int) (values map[string]any, err error) {
	defer func() {
		// The library panics on a few malformed texts that its lexer lets through.
		if r := recover(); r != nil {
			err = at.errorf("", "this is not valid TOML: %v", r)
		}
	}()
	// With a final newline, a fault in the last line reads as it does in any other.
	_, err = toml.Decode(text[:n]+"\n", &values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		at.line = lineAt(text, syntax.Position.Start)
		return nil, syntaxError(at, text, syntax.Message)
	}
	if err != nil {
		return nil, at.errorf("", "%w", err)
	}
	return values, nil
}

// fill joins an outline with the library's values for it.
func (n *node) fill(decoded any) (Value, error) {
	v := Value{at: n.at}
	var err error
	switch data := decoded.(type) {
	case []map[string]any:
		list := make([]any, len(data))
		for i := range data {
			list[i] = data[i]
		}
		return n.fill(list)
	case []any:
		if n.isList() && len(data) == len(n.children) {
			list := make([]Value, len(data))
			for i := 0; i < len(list) && err == nil; i++ {
				list[i], err = n.children[i].fill(data[i])
			}
			v.data = list
		}
	case map[string]any:
		if n.isTable() && len(data) == len(n.children) {
			table := make(entries, len(data))
			for i := 0; i < len(table) && err == nil; i++ {
				child := n.children[i]
				table[i].Key = child.key
				table[i].Value, err = child.fill(data[child.key])
			}
			v.data = table
		}
	case string, bool, int64, float64:
		if n.kind == scalar {
			v.data = data
		}
	case nil:
	default: // a date or a time
		if n.kind == scalar {
			v.data = n.literal
		}
	}
	if err == nil && v.data == nil {
		err = n.at.errorf(n.key, "this clashes with another definition of the key; define it once")
	}
	if err != nil {
		return Value{}, err
	}
	return v, nil
}
