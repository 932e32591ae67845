package columns

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"pgregory.net/rapid"
)

type (
	status string
	field  []float64
	Counts struct {
		Steps int `arrow:"steps"`
	}
	row struct {
		Counts
		Index  int64   `arrow:"index"`
		Seed   uint64  `arrow:"seed"`
		Weight float64 `arrow:"weight"`
		OK     bool    `arrow:"ok"`
		Status status  `arrow:"status"`
		U      field   `arrow:"u"`
		Lags   []int   `arrow:"lags"`
		State  []byte  `arrow:"state"`
		Small  int8    `arrow:"small"`
		Port   uint16  `arrow:"port"`
	}
)

type failer interface{ Fatal(...any) }

func write[T any](t failer, chunks ...[]T) ([]byte, Index) {
	var file bytes.Buffer
	w := NewWriter(&file)
	for _, rows := range chunks {
		if err := w.Write(reflect.ValueOf(rows)); err != nil {
			t.Fatal(err)
		}
	}
	index, err := w.Close()
	if err != nil || !index.Valid() || index.Chunks() != len(chunks) || index.Size() != int64(file.Len()) {
		t.Fatal("the index does not fit the file: ", err)
	}
	return file.Bytes(), index
}

func read[T any](file []byte, index Index, i int) ([]T, error) {
	head, headErr := index.Head(bytes.NewReader(file), nil)
	chunk, chunkErr := index.Chunk(bytes.NewReader(file), i, nil)
	if err := errors.Join(headErr, chunkErr); err != nil {
		return nil, err
	}
	defer clear(chunk) // the rows must not refer to it
	return Append[T](nil, head, chunk)
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chunks := rapid.SliceOfN(rapid.SliceOfN(rapid.Make[row](), 0, 12), 1, 3).Draw(t, "chunks")
		file, index := write(t, chunks...)
		for i, want := range chunks {
			// Printing makes nil equal to empty, and keeps every digit.
			if got, err := read[row](file, index, i); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("chunk %d: got %v, %v; want %v", i, got, err, want)
			}
		}
		if again, _ := write(t, chunks...); !bytes.Equal(file, again) {
			t.Fatal("equal rows gave different files")
		}
	})
}

func TestArrowReadsItAsFileAndAsStream(t *testing.T) {
	file, _ := write(t, []row{}, []row{{Weight: math.Inf(-1), Status: "é", U: field{1, 2}}, {U: field{3}, OK: true}})
	reader, err := ipc.NewFileReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	batch, err := reader.Record(1)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(batch.Columns()[3:7]), `[[-Inf 0] [false true] ["é" ""] [[1 2] [3]]]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	stream, err := ipc.NewReader(bytes.NewReader(file[magicSize:]))
	if err != nil {
		t.Fatal(err)
	}
	batches := 0
	for stream.Next() {
		batches++
	}
	if batches != 2 || stream.Err() != nil {
		t.Errorf("the stream ended after %d batches: %v", batches, stream.Err())
	}
}

func TestColumnsAreMatchedByName(t *testing.T) {
	file, index := write(t, []row{{Index: 7, U: field{1, 2}}, {U: field{3}}})
	type subset struct {
		U     []float64 `arrow:"u"`
		Index int       `arrow:"index"`
		Other chan int  `arrow:"-"`
	}
	rows, err := read[subset](file, index, 0)
	if err != nil || rows[0].Index != 7 {
		t.Fatal(rows, err)
	}
	if _ = append(rows[0].U, 9); rows[1].U[0] != 3 {
		t.Error("appending to one row changed the next")
	}
	if _, err := read[struct{ Absent int }](file, index, 0); err == nil || !strings.Contains(err.Error(), `no column "Absent"`) {
		t.Errorf("an absent column gave %v", err)
	}
	type mistyped struct {
		U []int `arrow:"u"`
	}
	if _, err := read[mistyped](file, index, 0); err == nil || errors.Is(err, ErrMalformed) {
		t.Errorf("a column of another type gave %v", err)
	}
}

// The rows are reached through bare addresses, so no bytes may lead outside them.
func TestAMalformedChunkIsAnErrorOrRows(t *testing.T) {
	file, index := write(t, []row{{U: field{1, 2}, Status: "a", State: []byte{1}}, {Lags: []int{3}}})
	head, chunk := file[:index.end(0)], file[index.end(0):index.end(1)]
	malformed := 0
	for at := range chunk {
		for _, mask := range []byte{1, 0x80, 0xff} {
			chunk[at] ^= mask
			if _, err := Append[row](nil, head, chunk); errors.Is(err, ErrMalformed) {
				malformed++
			} else if err != nil {
				t.Fatalf("byte %d: %v", at, err)
			}
			chunk[at] ^= mask
		}
	}
	if malformed == 0 {
		t.Error("no change was found to be malformed")
	}
}

func TestUnfitRowsAreRefused(t *testing.T) {
	for _, rows := range []any{[]int{1}, []struct{}{}, []struct{ M []string }{}, []struct{ *Counts }{{}}, []Counts{}} {
		w := NewWriter(new(bytes.Buffer))
		if err := w.Write(reflect.ValueOf([]row{})); err != nil {
			t.Fatal(err)
		}
		if w.Write(reflect.ValueOf(rows)) == nil {
			t.Errorf("%T was accepted", rows)
		}
	}
}

func TestAChunkDependsOnItsOwnBytesAndTheHeadOnly(t *testing.T) {
	file, index := write(t, []row{{U: field{1}}}, []row{{U: field{2}}}, []row{{U: field{3}}})
	for at := range int64(len(file)) {
		file[at] ^= 0x10
		_, err := read[row](file, index, 1)
		if needed := at < index.end(0) || index.end(1) <= at && at < index.end(2); needed != errors.Is(err, ErrChecksum) {
			t.Fatalf("byte %d, needed %v: %v", at, needed, err)
		}
		if index.Verify(bytes.NewReader(file)) == nil {
			t.Fatalf("Verify missed byte %d", at)
		}
		file[at] ^= 0x10
	}
}
