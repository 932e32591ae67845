package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly this way
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // avo reads as assembly this way
	"github.com/mmcloughlin/avo/reg"
)

// Like avo's own builder, these belong to the one file being written.
var (
	labels int
	pooled = map[string]Mem{}
)

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// pool returns read-only words, under a name made from the first if none is given.
func pool(name string, words ...uint64) Mem {
	if name == "" {
		name = fmt.Sprintf("x%016x", words[0])
	}
	if _, ok := pooled[name]; !ok {
		pooled[name] = GLOBL(name, RODATA|NOPTR)
		for i, word := range words {
			DATA(8*i, U64(word))
		}
	}
	return pooled[name]
}

// variable returns a variable of the Go package.
func variable(name string) Mem { return NewDataAddr(Symbol{Name: "·" + name}, 0) }

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }
func integer(name string) reg.Register { return Load(Param(name), GP64()) }
func at(pointer reg.Register) Mem      { return Mem{Base: pointer} }

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// stride returns a parameter that counts float64s, in bytes.
func stride(name string) reg.Register {
	r := integer(name)
	SHLQ(U8(3), r)
	return r
}

// rows addresses up to eight rows of a matrix with few registers. The pointers
// are new, for the caller to advance.
func rows(first, stride reg.Register, count int) (starts []Mem, pointers []reg.Register) {
	for i := range count {
		if i%3 > 0 {
			starts = append(starts, Mem{Base: pointers[i/3], Index: stride, Scale: uint8(i % 3)})
			continue
		}
		p := GP64()
		if i == 0 {
			MOVQ(first, p)
		} else {
			LEAQ(starts[i-1], p)
			ADDQ(stride, p)
		}
		starts, pointers = append(starts, at(p)), append(pointers, p)
	}
	return starts, pointers
}

// times returns r·n in a new register.
func times(r reg.Register, n int) reg.Register {
	product := GP64()
	IMUL3Q(U32(n), r, product)
	return product
}

// int32At loads the i-th int32 after a pointer.
func int32At(pointer reg.Register, i int) reg.Register {
	r := GP64()
	MOVLQSX(Mem{Base: pointer, Disp: 4 * i}, r)
	return r
}

func indexed(pointer, bytes reg.Register) Mem { return Mem{Base: pointer, Index: bytes, Scale: 1} }
