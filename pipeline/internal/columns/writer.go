package columns

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"reflect"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/zeebo/xxh3"
)

const (
	magicSize   = 8 // "ARROW1", padded
	endOfStream = "\xff\xff\xff\xff\x00\x00\x00\x00"
)

// A Writer writes one table as an Arrow IPC file.
type Writer struct {
	out     segmenter
	file    *ipc.FileWriter // nil until the first chunk gives the schema
	schema  *arrow.Schema
	scratch [][]byte // by column
}

// NewWriter returns a Writer that writes to w.
func NewWriter(w io.Writer) *Writer {
	return &Writer{out: segmenter{w: bufio.NewWriterSize(w, 32<<10), hash: xxh3.New()}}
}

// Write appends rows, a slice of structs, as one chunk.
func (w *Writer) Write(rows reflect.Value) error {
	layout, err := layoutOf(rows.Type().Elem())
	if err != nil {
		return err
	}
	schema := schemaOf(layout)
	if w.file == nil {
		if err := w.start(schema); err != nil {
			return err
		}
	} else if !schema.Equal(w.schema) {
		return errors.New("the columns differ from those of the table's first chunk")
	}
	arrays := make([]arrow.Array, len(layout))
	for i, c := range layout {
		if arrays[i], err = c.encode(rows, &w.scratch[i]); err != nil {
			return err
		}
	}
	err = w.file.Write(array.NewRecord(w.schema, arrays, int64(rows.Len())))
	w.out.cut()
	return cmp.Or(w.out.err, err)
}

func (w *Writer) start(schema *arrow.Schema) (err error) {
	// Arrow writes the head together with the first chunk. An empty stream
	// tells how long it will be.
	var empty bytes.Buffer
	if err := ipc.NewWriter(&empty, ipc.WithSchema(schema)).Close(); err != nil {
		return err
	}
	w.out.headSize = int64(magicSize + empty.Len() - len(endOfStream))
	w.schema, w.scratch = schema, make([][]byte, schema.NumFields())
	w.file, err = ipc.NewFileWriter(&w.out, ipc.WithSchema(schema))
	return err
}

// Close writes the footer, after at least one chunk, and returns the file's index.
func (w *Writer) Close() (Index, error) {
	// Arrow for Go omits this marker, which readers that stream the file need.
	_, _ = w.out.Write([]byte(endOfStream)) // the error stays in w.out
	err := w.file.Close()
	w.out.cut()
	return w.out.index, cmp.Or(w.out.w.Flush(), err)
}

// A segmenter checksums what passes through it.
type segmenter struct {
	w        *bufio.Writer
	hash     *xxh3.Hasher
	offset   int64
	headSize int64
	index    Index
	err      error // of the last write, without Arrow's wrapping
}

func (s *segmenter) Write(p []byte) (n int, _ error) {
	n, s.err = s.w.Write(p)
	_, _ = s.hash.Write(p[:n]) // never fails
	if s.offset += int64(n); s.offset == s.headSize && len(s.index) == 0 {
		s.cut()
	}
	return n, s.err
}

// Seek serves Arrow's writer, which only ever asks where it is.
func (s *segmenter) Seek(int64, int) (int64, error) { return s.offset, nil }

func (s *segmenter) cut() {
	s.index = s.index.add(s.offset, s.hash.Sum128())
	s.hash.Reset()
}
