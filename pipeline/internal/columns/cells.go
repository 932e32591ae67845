package columns

import (
	"reflect"
	"unsafe"
)

// cells are one field of each of a slice of rows. Reaching them by their offset
// is ten times faster than by reflection.
type cells struct {
	field          reflect.Type
	rows           unsafe.Pointer
	n              int
	stride, offset uintptr
	wide           bool // the field has 64 bits
}

func (c column) cells(rows reflect.Value) cells {
	return cells{c.field, rows.UnsafePointer(), rows.Len(), rows.Type().Elem().Size(), c.offset, c.field.Size() == 8}
}

// at returns the address of cell i, for 0 ≤ i < n.
func (c *cells) at(i int) unsafe.Pointer { return unsafe.Add(c.rows, uintptr(i)*c.stride+c.offset) }

func (c *cells) value(i int) reflect.Value { return reflect.NewAt(c.field, c.at(i)).Elem() }

// bits returns a number as the 64 bits that are stored.
func (c *cells) bits(i int) uint64 {
	if c.wide {
		return *(*uint64)(c.at(i))
	}
	if v := c.value(i); v.CanInt() {
		return uint64(v.Int())
	}
	return c.value(i).Uint()
}

func (c *cells) setBits(i int, bits uint64) {
	if c.wide {
		*(*uint64)(c.at(i)) = bits
	} else if v := c.value(i); v.CanInt() {
		v.SetInt(int64(bits))
	} else {
		v.SetUint(bits)
	}
}

// bytes returns the memory that a string or slice refers to, and its length in elements.
func (c *cells) bytes(i int, elementSize int) (data []byte, length int) {
	// A slice begins as a string does, with a pointer and a length.
	s := *(*string)(c.at(i))
	return unsafe.Slice(unsafe.StringData(s), len(s)*elementSize), len(s)
}
