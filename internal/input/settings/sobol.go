package settings

import "math/bits"

// sobolSeeds defines Sobol's sequence in its coordinates after the first: a primitive
// polynomial modulo 2, as the bits of its coefficients, and the first direction
// numbers. They are Joe and Kuo's (SIAM J. Sci. Comput. 30, 2008). gonum has no such
// sequence.
var sobolSeeds = [...]struct {
	polynomial uint32
	first      []uint32
}{
	{3, []uint32{1}},
	{7, []uint32{1, 3}},
	{11, []uint32{1, 3, 1}},
	{13, []uint32{1, 1, 1}},
	{19, []uint32{1, 1, 3, 3}},
	{25, []uint32{1, 3, 5, 13}},
	{37, []uint32{1, 1, 5, 5, 17}},
	{41, []uint32{1, 1, 5, 5, 5}},
	{47, []uint32{1, 1, 7, 11, 19}},
	{55, []uint32{1, 1, 5, 1, 1}},
	{59, []uint32{1, 1, 1, 3, 11}},
	{61, []uint32{1, 3, 5, 5, 31}},
	{67, []uint32{1, 3, 3, 9, 7, 49}},
	{91, []uint32{1, 1, 1, 15, 21, 21}},
	{97, []uint32{1, 3, 1, 13, 27, 49}},
	{103, []uint32{1, 1, 1, 15, 7, 5}},
	{109, []uint32{1, 3, 1, 15, 13, 25}},
	{115, []uint32{1, 1, 5, 5, 19, 61}},
}

const sobolDimensions = 1 + len(sobolSeeds)

// sobol fills x with one coordinate, counted from 0, of the sequence's first points.
// Each is XORed with shift, which keeps them as evenly spread as they were.
func sobol(x []float64, coordinate int, shift uint32) {
	v, point := sobolDirections(coordinate), shift
	for i := range x {
		x[i] = float64(point) / (1 << 32)
		point ^= v[bits.TrailingZeros(uint(i+1))] // in the order of the Gray code
	}
}

// sobolDirections returns the direction numbers as binary fractions. With the polynomial
// xˢ + a₁xˢ⁻¹ + … + aₛ, they follow vₖ = a₁vₖ₋₁ ⊕ … ⊕ aₛvₖ₋ₛ ⊕ vₖ₋ₛ/2ˢ.
func sobolDirections(coordinate int) (v [32]uint32) {
	if coordinate == 0 {
		for k := range v {
			v[k] = 1 << (31 - k)
		}
		return v
	}
	seed := sobolSeeds[coordinate-1]
	for k, m := range seed.first {
		v[k] = m << (31 - k)
	}
	s := len(seed.first)
	for k := s; k < len(v); k++ {
		v[k] = v[k-s] >> s
		for j := 1; j <= s; j++ {
			v[k] ^= (seed.polynomial >> (s - j) & 1) * v[k-j]
		}
	}
	return v
}
