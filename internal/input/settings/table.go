// Package settings reads TOML into an immutable tree that remembers the order
// of its keys and where each value came from, so that any later check can
// name the file and the line, or the --set argument.
//
// [Load] reads a file, [Table.Set] applies a command-line override, [Expand]
// turns a sweep into its points and [Table.Decode] fills a struct strictly.
// The only key that the package knows is "sweep".
package settings

import (
	"slices"
	"strings"
)

// A Table is an ordered set of keys and values. It never changes: the methods
// that edit it return another. A nil *Table is an empty one.
//
// Methods that take a key accept a dotted one, such as "noise.sigma".
type Table struct {
	entries entries
	at      origin
	path    string // dotted key of the table itself; empty at the root

	// What DecodeKnown leaves also remembers the table it was part of, and the
	// keys that the earlier steps accept.
	whole *Table
	known []string
}

// A Setting is a value with its key.
type Setting struct {
	Key   string
	Value Value
}

type entries []Setting

func (t *Table) orEmpty() *Table {
	if t == nil {
		return &Table{}
	}
	return t
}

func (t *Table) withEntries(e entries) *Table {
	edited := *t.orEmpty()
	edited.entries = e
	return &edited
}

// Value returns the table as a value.
func (t *Table) Value() Value {
	t = t.orEmpty()
	return Value{data: t.entries, at: t.at, key: t.path}
}

// Has reports whether the key is present.
func (t *Table) Has(key string) bool {
	_, ok := t.Get(key)
	return ok
}

// Get returns the value of a key.
func (t *Table) Get(key string) (Value, bool) {
	t = t.orEmpty()
	v, ok := t.entries.find(key)
	if ok {
		v.key = join(t.path, key)
	}
	return v, ok
}

// Keys returns the table's own keys in the order of the file.
func (t *Table) Keys() []string {
	var keys []string
	for _, e := range t.orEmpty().entries {
		keys = append(keys, e.Key)
	}
	return keys
}

// Leaves returns every value in and below the table that is not itself a
// table, under its dotted key, in the order of the file. A list is one leaf.
func (t *Table) Leaves() []Setting {
	var leaves []Setting
	var walk func(prefix string, table entries)
	walk = func(prefix string, table entries) {
		for _, e := range table {
			key := join(prefix, e.Key)
			if inner, ok := e.Value.data.(entries); ok {
				walk(key, inner)
				continue
			}
			e.Value.key = join(t.path, key)
			leaves = append(leaves, Setting{key, e.Value})
		}
	}
	walk("", t.orEmpty().entries)
	return leaves
}

// With returns the table with key set to v, adding tables on the way to it.
func (t *Table) With(key string, v Value) *Table {
	table := t.orEmpty().entries
	parts := []string{key}
	if table.index(key) < 0 {
		parts = strings.Split(key, ".")
	}
	return t.withEntries(table.with(parts, v))
}

// Without returns the table without the given keys.
func (t *Table) Without(keys ...string) *Table {
	if t == nil {
		return nil
	}
	table := t.entries
	for _, key := range keys {
		table = table.without(key)
	}
	return t.withEntries(table)
}

func (table entries) index(key string) int {
	for i := range table {
		if table[i].Key == key {
			return i
		}
	}
	return -1
}

// below returns the table that e holds and the rest of key, if key leads into it.
// Matching prefixes, not splitting, also finds quoted keys that hold a dot.
func (e Setting) below(key string) (inner entries, rest string, ok bool) {
	if n := len(e.Key); len(key) > n && key[n] == '.' && key[:n] == e.Key {
		inner, ok = e.Value.data.(entries)
		rest = key[n+1:]
	}
	return inner, rest, ok
}

func (table entries) find(key string) (Value, bool) {
	if i := table.index(key); i >= 0 {
		return table[i].Value, true
	}
	for _, e := range table {
		if inner, rest, ok := e.below(key); ok {
			if v, ok := inner.find(rest); ok {
				return v, true
			}
		}
	}
	return Value{}, false
}

// with copies the tables on the way to the key and shares all others.
func (table entries) with(key []string, v Value) entries {
	edited := append(make(entries, 0, len(table)+1), table...)
	i := table.index(key[0])
	if i < 0 {
		i, edited = len(table), append(edited, Setting{Key: key[0]})
	}
	if len(key) > 1 {
		at := edited[i].Value.at
		inner, ok := edited[i].Value.data.(entries)
		if !ok {
			at = v.at
		}
		v = Value{data: inner.with(key[1:], v), at: at}
	}
	edited[i].Value = v
	return edited
}

func (table entries) without(key string) entries {
	kept := make(entries, 0, len(table))
	for _, e := range table {
		if inner, rest, ok := e.below(key); ok {
			e.Value.data = inner.without(rest)
		}
		if e.Key != key {
			kept = append(kept, e)
		}
	}
	return kept
}

// overlay is with, except that a table laid over a table keeps the keys of both.
func (table entries) overlay(key []string, v Value) entries {
	over, isTable := v.data.(entries)
	old, _ := table.find(strings.Join(key, "."))
	if _, wasTable := old.data.(entries); !isTable || !wasTable {
		return table.with(key, v)
	}
	for _, e := range over {
		table = table.overlay(append(slices.Clip(key), e.Key), e.Value)
	}
	return table
}

// reach checks that setting key to v would replace nothing but key itself.
func (table entries) reach(key []string, v Value) error {
	for n, part := range key[:len(key)-1] {
		i := table.index(part)
		if i < 0 {
			return nil
		}
		inner, ok := table[i].Value.data.(entries)
		if !ok {
			return v.at.errorf(strings.Join(key, "."), "%s is %s, which has no keys; set it as a whole",
				strings.Join(key[:n+1], "."), table[i].Value.describe())
		}
		table = inner
	}
	return nil
}

func join(path, key string) string {
	if path == "" || key == "" {
		return path + key
	}
	return path + "." + key
}
