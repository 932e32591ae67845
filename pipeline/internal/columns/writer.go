package columns

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"reflect"
	"sync"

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
	out    segmenter
	file   *ipc.FileWriter // nil until the first chunk gives the layout
	layout *layout
}

// The buffers of a table are many times larger than most tables, so they are reused.
var (
	outputs   = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 128<<10) }}
	scratches = sync.Pool{New: func() any { return new([][]byte) }} // by column
)

// NewWriter returns a Writer that writes to w.
func NewWriter(w io.Writer) *Writer {
	buffered := outputs.Get().(*bufio.Writer)
	buffered.Reset(w)
	return &Writer{out: segmenter{w: buffered, hash: xxh3.New()}}
}

// Write appends rows, a slice of structs, as one chunk.
func (w *Writer) Write(rows reflect.Value) error {
	l, err := layoutOf(rows.Type().Elem())
	if err != nil {
		return err
	}
	if w.file == nil {
		w.layout, w.out.headSize = l, l.headSize
		if w.file, err = ipc.NewFileWriter(&w.out, ipc.WithSchema(l.schema)); err != nil {
			return err
		}
	} else if !l.schema.Equal(w.layout.schema) {
		return errors.New("the columns differ from those of the table's first chunk")
	}
	scratch := scratches.Get().(*[][]byte)
	defer scratches.Put(scratch)
	for len(*scratch) < len(l.columns) {
		*scratch = append(*scratch, nil)
	}
	arrays := make([]arrow.Array, len(l.columns))
	for i, c := range l.columns {
		data, err := c.encode(rows, &(*scratch)[i])
		if err != nil {
			return err
		}
		arrays[i] = array.MakeFromData(data)
	}
	err = w.file.Write(array.NewRecord(w.layout.schema, arrays, int64(rows.Len())))
	w.out.cut()
	return cmp.Or(w.out.err, err)
}

// Close writes the footer, after at least one chunk, and returns the file's index.
// The Writer cannot be used again.
func (w *Writer) Close() (Index, error) {
	// Arrow for Go omits this marker, which readers that stream the file need.
	_, _ = w.out.Write([]byte(endOfStream)) // the error stays in w.out
	err := w.file.Close()
	w.out.cut()
	err = cmp.Or(w.out.w.Flush(), err)
	outputs.Put(w.out.w)
	w.out.w = nil
	return w.out.index, err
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
