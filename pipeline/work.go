package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/pipeline/internal/columns"
)

// Work is a running task's access to its inputs and to the entry that it is
// making. It is safe for concurrent use until the task returns.
type Work struct {
	ctx    context.Context
	store  *Store
	stage  *Stage
	inputs []argument
	dir    string // "" once it is published

	mu     sync.Mutex
	record fullRecord
	tables map[string]openTable
	err    error // the first failed Write, which fails the stage whatever the task says
}

type openTable struct {
	file writableFile
	*columns.Writer
}

// Input returns the first input that has a role, or nil if there is none.
func (w *Work) Input(role string) *Entry {
	if i := slices.IndexFunc(w.inputs, func(in argument) bool { return in.role == role }); i >= 0 {
		return w.inputs[i].entry
	}
	return nil
}

// Inputs returns all inputs that have a role, in order, less those that were omitted.
func (w *Work) Inputs(role string) []*Entry {
	var entries []*Entry
	for _, in := range w.inputs {
		if in.role == role {
			entries = append(entries, in.entry)
		}
	}
	return entries
}

// Measure adds seconds to the timing of that name, which is stored beside the
// entry's content and outside its hash. A value that is not finite is ignored.
func (w *Work) Measure(name string, seconds float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if sum := w.record.Measurements[name] + seconds; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		w.record.Measurements[name] = sum
	}
}

// Write appends rows, which may be none, to a table as one chunk. It keeps no
// reference to them. A table's name is made of a to z, digits, "_" and "-".
//
// T is a struct whose exported fields, named by `arrow:"name"` tags, are the
// columns. They may be integers, float64, bool, string, []float64, []int and
// []byte, or types defined on those. See [Read] for adding a column later.
func Write[T any](w *Work, table string, rows []T) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err = cmp.Or(w.err, w.ctx.Err()); w.err != nil {
		return w.err
	}
	if err := w.write(table, reflect.ValueOf(rows)); err != nil {
		w.err = fmt.Errorf("writing table %q: %w", table, err)
	}
	return w.err
}

func (w *Work) write(name string, rows reflect.Value) error {
	table, ok := w.tables[name]
	if !ok {
		if !isTableName(name) {
			return errors.New(`a table's name is 1 to 100 of a to z, digits, "_" and "-"`)
		}
		file, err := w.store.create(tablePath(w.dir, name))
		if err != nil {
			return err
		}
		table = openTable{file, columns.NewWriter(file)}
		w.tables[name] = table
	}
	return table.Write(rows)
}
