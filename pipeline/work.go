package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline/internal/columns"
)

// Work is a running task's access to its inputs and to the entry that it is
// making. It is safe for concurrent use until the task returns.
type Work struct {
	ctx    context.Context
	store  *Store
	stage  *Stage
	inputs []argument
	dir    string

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
		file, err := w.store.create(filepath.Join(w.dir, name+tableSuffix))
		if err != nil {
			return err
		}
		table = openTable{file, columns.NewWriter(file)}
		w.tables[name] = table
	}
	return table.Write(rows)
}

// A maker is the process that makes entries, as their records name it.
type maker struct {
	store      *Store
	build, cpu string
}

// produce runs a stage's task and publishes the result. It calls computed in
// between, since the rest is waiting for the disk. If an input turns out to be
// damaged, the error is a *damagedInputs.
func (m maker) produce(ctx context.Context, s *Stage, inputs []argument, computed func()) (*Entry, error) {
	dir, err := m.store.tempName()
	if err == nil {
		err = os.Mkdir(dir, 0o777)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the cache: %w", err)
	}
	w := &Work{ctx: ctx, store: m.store, stage: s, inputs: inputs, dir: dir, tables: map[string]openTable{}}
	w.record = fullRecord{
		record:      record{Key: s.key(inputs), Kind: s.Task.Kind(), Name: s.Name, Build: m.build, CPU: m.cpu, Measurements: map[string]float64{}},
		Description: splitLines(string(s.describe(inputs))),
	}
	defer w.cleanUp()

	err = w.runTask()
	computed()
	w.mu.Lock()
	defer w.mu.Unlock()
	// A task may take cancellation for the end of its work, so that result is not kept.
	if err := cmp.Or(ctx.Err(), findDamage(inputs), err, w.err); err != nil {
		return nil, err
	}
	entry, err := w.publish()
	if err != nil {
		return nil, fmt.Errorf("storing the result: %w", err)
	}
	return entry, nil
}

// runTask gives the task a goroutine of its own, so that neither a panic nor
// runtime.Goexit reaches the runner.
func (w *Work) runTask() error {
	result := make(chan error)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err, start := errors.New("the task exited without returning"), cputime.Thread()
		defer func() {
			if p := recover(); p != nil {
				err = fmt.Errorf("panic: %v\n\n%s", p, debug.Stack())
			}
			w.record.CPUTime = (cputime.Thread() - start).Seconds()
			result <- err
		}()
		err = w.stage.Task.Run(w.ctx, w)
	}()
	return <-result
}

func (w *Work) publish() (*Entry, error) {
	w.record.Created = time.Now().UTC()
	for _, name := range slices.Sorted(maps.Keys(w.tables)) {
		table := w.tables[name]
		delete(w.tables, name)
		index, err := table.Close()
		if err := cmp.Or(err, table.file.Sync(), table.file.Close()); err != nil {
			return nil, err
		}
		// Without its stamp a table is only slower to look up.
		_ = os.Chtimes(filepath.Join(w.dir, name+tableSuffix), time.Time{}, w.record.stamp())
		w.record.Tables = append(w.record.Tables, tableRecord{name, index})
	}
	if err := w.store.writeSealed(filepath.Join(w.dir, recordFile), w.record); err != nil {
		return nil, err
	}
	return w.store.install(w.dir, w.record.record)
}

// install renames a finished folder into place. That fails if the place is
// taken, and then the entry that is there wins, unless it is damaged. Folders
// need no sync: after a power cut a lost name is a miss.
func (s *Store) install(dir string, r record) (entry *Entry, err error) {
	target := s.entryDir(r.Key)
	for range 5 {
		if err = os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return nil, err
		}
		if err = os.Rename(dir, target); err == nil {
			return &Entry{store: s, record: r, content: r.content()}, nil
		}
		switch winner, why := s.Entry(r.Key); {
		case errors.Is(why, ErrDamaged):
			err = cmp.Or(s.discard(r.Key), err)
		case !errors.Is(why, ErrMissing):
			return winner, why
		}
	}
	return nil, err
}

// cleanUp removes what was not published. Whatever it cannot, Collect will.
func (w *Work) cleanUp() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.err = errors.New("the task has returned")
	for _, table := range w.tables {
		_ = table.file.Close()
	}
	_ = removeEntryFiles(w.dir)
}
