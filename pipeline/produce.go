package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
)

// A maker is the process that makes entries, as their records name it.
type maker struct {
	store      *Store
	build, cpu string
	group      *syncGroup // nil if each entry is synced by itself
}

// produce runs a stage's task and publishes the result. It calls computed in
// between, since the rest is waiting for the disk. If an input turns out to be
// damaged, the error is a *damagedInputs.
func (m maker) produce(ctx context.Context, s *Stage, inputs []argument, computed func()) (*Entry, error) {
	dir, err := m.store.tempFolder()
	if err != nil {
		return nil, fmt.Errorf("cannot write to the cache: %w", err)
	}
	w := &Work{ctx: ctx, store: m.store, stage: s, inputs: inputs, dir: dir, tables: map[string]openTable{}}
	description := s.describe(nil, inputs)
	w.record = fullRecord{
		record:      record{Key: sha256.Sum256(description), Kind: s.Task.Kind(), Name: s.Name, Build: m.build, CPU: m.cpu, Measurements: map[string]float64{}},
		Description: splitLines(string(description)),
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
	grouped := m.group.admits(time.Duration(w.record.CPUTime * 1e9))
	entry, err := w.publish(!grouped)
	if err != nil {
		return nil, fmt.Errorf("storing the result: %w", err)
	}
	if grouped {
		m.group.add(entry)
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

// publish finishes the files and installs them. Without sync, the tables get no stamps.
func (w *Work) publish(sync bool) (*Entry, error) {
	w.record.Created = time.Now().UTC()
	for _, name := range slices.Sorted(maps.Keys(w.tables)) {
		table := w.tables[name]
		delete(w.tables, name)
		index, err := table.Close()
		if err := cmp.Or(err, closeFile(table.file, sync)); err != nil {
			return nil, err
		}
		w.record.Tables = append(w.record.Tables, tableRecord{name, index})
	}
	if sync {
		w.record.stampTables(w.dir)
	}
	data, err := seal(w.record)
	if err == nil {
		err = w.store.writeFile(recordPath(w.dir), data, sync)
	}
	if err != nil {
		return nil, err
	}
	return w.install()
}

// install renames the finished folder into place. That fails if the place is
// taken, and then the entry that is there wins, unless it is damaged. Folders
// need no sync: after a power cut a lost name is a miss.
func (w *Work) install() (entry *Entry, err error) {
	s, r := w.store, w.record.record
	target := s.entryDir(r.Key)
	for range 5 {
		if err = withParent(target, func() error { return os.Rename(w.dir, target) }); err == nil {
			w.dir = ""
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
	if w.dir != "" {
		_ = removeEntryFiles(w.dir)
	}
}
