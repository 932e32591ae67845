package settings

import (
	"errors"
	"strings"
)

// A node is a key or a list element in the outline of a file.
type node struct {
	key      string
	kind     kind
	at       origin
	depth    int
	length   int    // of the full dotted key
	literal  string // of a scalar
	children []*node
	byKey    map[string]*node
}

// kind tells how a node was written, which decides what may add to it later.
type kind int

const (
	scalar       kind = iota
	inlineList        // a = [1, 2]
	tableList         // [[a]]
	inlineTable       // a = { b = 1 }
	headerTable       // [a]
	dottedTable       // a.b = 1
	impliedTable      // [a.b]
)

func (n *node) isList() bool  { return n.kind == inlineList || n.kind == tableList }
func (n *node) isTable() bool { return n.kind >= inlineTable }

// errSyntax stops the outline at text that it cannot follow.
var errSyntax = errors.New("invalid syntax")

// document outlines the whole text. It refuses keys given twice, some of which
// the TOML library would drop in silence, and leaves scalars unchecked.
func (s *scanner) document() (*node, error) {
	root := &node{kind: headerTable, at: s.at}
	table := root
	for s.skipBlank(); s.pos < len(s.text); s.skipBlank() {
		var err error
		if s.accept("[") {
			table, err = s.header(root)
		} else {
			err = s.assignment(table)
		}
		if err != nil {
			return nil, err
		}
		if !s.atLineEnd() {
			return nil, errSyntax
		}
	}
	return root, nil
}

// header reads [key] or [[key]] after its first bracket and returns the table that it opens.
func (s *scanner) header(root *node) (*node, error) {
	repeated := s.accept("[")
	key, ok := s.key()
	if !ok || !s.accept("]") || (repeated && !s.accept("]")) {
		return nil, errSyntax
	}
	parent, err := s.descend(root, key, impliedTable)
	if err != nil {
		return nil, err
	}
	name := key[len(key)-1]
	n := parent.byKey[name]
	switch {
	case n == nil && !repeated:
		return s.add(parent, name, headerTable)
	case n == nil:
		if n, err = s.add(parent, name, tableList); err != nil {
			return nil, err
		}
		return s.add(n, "", headerTable)
	case repeated && n.kind == tableList:
		return s.add(n, "", headerTable)
	case !repeated && n.kind == impliedTable:
		n.kind, n.at = headerTable, s.here()
		return n, nil
	case n.kind == headerTable || n.kind == tableList:
		dotted := strings.Join(key, ".")
		return nil, s.here().errorf(dotted, "this table was already begun on line %d; "+
			"merge the two, or head each with [[%s]] if there may be several", n.at.line, dotted)
	}
	return nil, s.duplicate(key, n)
}

// assignment reads key = value into table.
func (s *scanner) assignment(table *node) error {
	key, ok := s.key()
	if !ok || !s.accept("=") {
		return errSyntax
	}
	parent, err := s.descend(table, key, dottedTable)
	if err != nil {
		return err
	}
	name := key[len(key)-1]
	if first := parent.byKey[name]; first != nil {
		return s.duplicate(key, first)
	}
	n, err := s.add(parent, name, scalar)
	if err != nil {
		return err
	}
	return s.value(n)
}

// descend returns the table that holds the last part of key, adding tables of
// the given kind on the way.
func (s *scanner) descend(table *node, key []string, missing kind) (*node, error) {
	for i, part := range key[:len(key)-1] {
		next := table.byKey[part]
		switch {
		case next == nil:
			var err error
			if next, err = s.add(table, part, missing); err != nil {
				return nil, err
			}
		case next.kind == tableList && missing == impliedTable:
			next = next.children[len(next.children)-1]
		case !next.isTable() || next.kind == inlineTable:
			return nil, s.duplicate(key[:i+1], next)
		}
		table = next
	}
	return table, nil
}

func (s *scanner) add(parent *node, key string, k kind) (*node, error) {
	n := &node{key: key, kind: k, at: s.here(), depth: parent.depth + 1, length: parent.length + len(key)}
	switch {
	case n.depth > maxDepth:
		return nil, n.at.errorf("", "tables and lists are nested more than %d deep; flatten them", maxDepth)
	case n.length > maxKeyLength:
		return nil, n.at.errorf("", "the key is longer than %d characters; shorten it", maxKeyLength)
	case len(parent.byKey) == maxKeys:
		return nil, n.at.errorf(key, "a table may have at most %d keys; use a list for many values", maxKeys)
	}
	parent.children = append(parent.children, n)
	if parent.isTable() {
		if parent.byKey == nil {
			parent.byKey = map[string]*node{}
		}
		parent.byKey[key] = n
	}
	return n, nil
}

func (s *scanner) duplicate(key []string, first *node) error {
	return s.here().errorf(strings.Join(key, "."), "already set on line %d; keep one of the two", first.at.line)
}

func (s *scanner) value(n *node) error {
	s.skipSpace()
	start := s.pos
	switch {
	case s.accept("{"):
		n.kind = inlineTable
		return s.items("}", func() error { return s.assignment(n) })
	case s.accept("["):
		n.kind = inlineList
		err := s.items("]", func() error {
			element, err := s.add(n, "", scalar)
			if err != nil {
				return err
			}
			return s.value(element)
		})
		if err != nil {
			return err
		}
		return checkList(n, s.text[start:s.pos])
	}
	var ok bool
	if n.literal, ok = s.scalar(); !ok {
		return errSyntax
	}
	if s.guessed && foreignLetters.MatchString(n.literal) {
		return n.at.errorf(n.key, "this text is in an unknown code page; save the file as UTF-8")
	}
	return checkString(n)
}

// items reads items with commas between them, up to the closing bracket.
func (s *scanner) items(closing string, item func() error) error {
	for s.skipBlank(); !s.accept(closing); s.skipBlank() {
		if err := item(); err != nil {
			return err
		}
		s.skipBlank()
		if !s.accept(",") && !s.next(closing) {
			return errSyntax
		}
	}
	return nil
}
