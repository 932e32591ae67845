package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rtolab/rtolab/pipeline/internal/columns"
)

// An Entry is the stored result of a stage: a set of tables and a record of how
// they were made. It holds no file open, and is safe for concurrent use.
type Entry struct {
	store      *Store
	record     record
	content    [sha256.Size]byte
	copied     bool // the record came from a ledger
	readDamage atomic.Pointer[error]
}

// Key returns the entry's key.
func (e *Entry) Key() Key { return e.record.Key }

// Kind returns the kind of the task that made the entry.
func (e *Entry) Kind() string { return e.record.Kind }

// Name returns the name of the stage that made the entry.
func (e *Entry) Name() string { return e.record.Name }

// Created returns when the entry was published.
func (e *Entry) Created() time.Time { return e.record.Created }

// Build returns the [Options.Build] of the process that made the entry.
func (e *Entry) Build() string { return e.record.Build }

// CPU returns the kind of processor that made the entry.
func (e *Entry) CPU() string { return e.record.CPU }

// CPUTime returns the processor time that the task's thread used.
func (e *Entry) CPUTime() time.Duration { return time.Duration(e.record.CPUTime * 1e9) }

// Measurement returns the sum of what the task gave [Work.Measure] under name.
func (e *Entry) Measurement(name string) float64 { return e.record.Measurements[name] }

// Content returns a hash of the entry's tables, in hexadecimal.
func (e *Entry) Content() string { return hex.EncodeToString(e.content[:]) }

// Description reads the lines that the entry's key hashes.
func (e *Entry) Description() ([]string, error) { return e.store.description(e.Key()) }

// Tables returns the names of the entry's tables, sorted.
func (e *Entry) Tables() []string {
	names := make([]string, len(e.record.Tables))
	for i, t := range e.record.Tables {
		names[i] = t.Name
	}
	return names
}

// Size returns the number of bytes in the entry's tables.
func (e *Entry) Size() (size int64) {
	for _, t := range e.record.Tables {
		size += t.Index.Size()
	}
	return size
}

// Path returns the name of a table's Arrow file.
func (e *Entry) Path(table string) string {
	return tablePath(e.store.entryDir(e.Key()), table)
}

// Chunks returns the number of times that a table was written to: 0 if it is absent.
func (e *Entry) Chunks(table string) int {
	if index := e.index(table); index != nil {
		return index.Chunks()
	}
	return 0
}

func (e *Entry) index(table string) columns.Index {
	for _, t := range e.record.Tables {
		if t.Name == table {
			return t.Index
		}
	}
	return nil
}

// Read returns all rows of a table. Columns are matched by name, and T may take
// a subset of them. The rows are the caller's, to keep or to change.
//
// A column that the table lacks is an error, unless its field is tagged
// `arrow:"name,optional"`, which reads as zero, or `arrow:"name,nan"`, a float64
// that reads as NaN. So a table can gain a column and old entries still open.
func Read[T any](e *Entry, table string) ([]T, error) {
	if e == nil {
		return nil, noEntry(table)
	}
	return readChunks[T](e, table, 0, e.Chunks(table))
}

// ReadChunk is like [Read] for the rows of the i-th call of [Write] alone. It
// reads and checksums nothing but that chunk and the table's schema.
func ReadChunk[T any](e *Entry, table string, i int) ([]T, error) {
	if e == nil {
		return nil, noEntry(table)
	}
	return readChunks[T](e, table, i, i+1)
}

func noEntry(table string) error { return fmt.Errorf("there is no entry to read table %q from", table) }

var chunkBuffers = sync.Pool{New: func() any { return new([]byte) }}

func readChunks[T any](e *Entry, table string, from, to int) ([]T, error) {
	index := e.index(table)
	if index == nil {
		return nil, fmt.Errorf("the entry of %s has no table %q", e.Name(), table)
	}
	if from < 0 || to > index.Chunks() {
		return nil, fmt.Errorf("table %q of %s has %d chunks, and none numbered %d", table, e.Name(), index.Chunks(), from)
	}
	file, err := openPatiently(e.Path(table))
	if err != nil {
		return nil, e.readError(table, err)
	}
	defer file.Close() //nolint:errcheck // it is only read
	head, buf := chunkBuffers.Get().(*[]byte), chunkBuffers.Get().(*[]byte)
	defer chunkBuffers.Put(head)
	defer chunkBuffers.Put(buf)
	if *head, err = index.Head(file, *head); err != nil {
		return nil, e.readError(table, err)
	}
	var rows []T
	for i := from; i < to; i++ {
		if *buf, err = index.Chunk(file, i, *buf); err == nil {
			rows, err = columns.Append(rows, *head, *buf)
		}
		if err != nil {
			return nil, e.readError(table, err)
		}
	}
	return rows, nil
}
