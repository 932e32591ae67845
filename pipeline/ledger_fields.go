package pipeline

import (
	"encoding/binary"
	"math"
	"time"
)

// In a ledger a number is a varint, and a field is its length and its bytes.

func appendField[T ~string | ~[]byte](data []byte, field T) []byte {
	return append(binary.AppendUvarint(data, uint64(len(field))), field...)
}

// appendRecord appends all of r but its key.
func appendRecord(data []byte, r *record) []byte {
	for _, text := range []string{r.Kind, r.Name, r.Build, r.CPU} {
		data = appendField(data, text)
	}
	data = binary.AppendUvarint(data, uint64(r.Created.UnixNano()))
	data = binary.AppendUvarint(data, math.Float64bits(r.CPUTime))
	data = binary.AppendUvarint(data, uint64(len(r.Measurements)))
	for name, seconds := range r.Measurements {
		data = binary.AppendUvarint(appendField(data, name), math.Float64bits(seconds))
	}
	data = binary.AppendUvarint(data, uint64(len(r.Tables)))
	for _, t := range r.Tables {
		data = appendField(appendField(data, t.Name), t.Index)
	}
	return data
}

// fields reads numbers and fields in turn. Past the end it gives zeros, and sets short.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) number() uint64 {
	x, n := binary.Uvarint(f.rest)
	if n <= 0 {
		f.rest, f.short = nil, true
		return 0
	}
	f.rest = f.rest[n:]
	return x
}

// count reads the number of things that follow, each of at least a byte.
func (f *fields) count() int {
	n := f.number()
	if n > uint64(len(f.rest)) {
		f.rest, f.short = nil, true
		return 0
	}
	return int(n)
}

func (f *fields) bytes() []byte {
	n := f.count()
	field := f.rest[:n:n]
	f.rest = f.rest[n:]
	return field
}

func (f *fields) text() string { return string(f.bytes()) }

// record is the inverse of appendRecord.
func (f *fields) record(key Key) record {
	r := record{Key: key, Kind: f.text(), Name: f.text(), Build: f.text(), CPU: f.text()}
	r.Created = time.Unix(0, int64(f.number())).UTC()
	r.CPUTime = math.Float64frombits(f.number())
	for range f.count() {
		if r.Measurements == nil {
			r.Measurements = map[string]float64{}
		}
		name := f.text()
		r.Measurements[name] = math.Float64frombits(f.number())
	}
	r.Tables = make([]tableRecord, f.count())
	for i := range r.Tables {
		r.Tables[i] = tableRecord{f.text(), f.bytes()}
	}
	return r
}
