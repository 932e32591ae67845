package tall

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Orthogonalize rotates pairs of the rows of a, which are as long as work, until
// all are orthogonal. It stores the product of the rotations in q and the rows'
// squared lengths in squares. This is the one-sided Jacobi SVD; two rows take one
// rotation. It reports whether it converged.
func Orthogonalize(a, q, squares, work []float64) bool {
	const (
		maxSweeps = 60     // convergence is quadratic, and LAPACK's dgesvj allows 30
		underflow = 1e-290 // a smaller square has lost digits
	)
	n, size := len(squares), len(work)
	tolerance := 0x1p-51 * math.Sqrt(float64(size)) // the rounding in a cosine
	row := func(i int) []float64 { return a[i*size:][:size] }
	clear(q)
	for i := range n {
		q[i*n+i], squares[i] = 1, vec.Dot(row(i), row(i))
	}
	for range maxSweeps {
		rotated := false
		for i := range n {
			for j := range i {
				x, y := row(j), row(i)
				product := vec.Dot(x, y)
				if !(math.Abs(product) > tolerance*math.Sqrt(squares[i])*math.Sqrt(squares[j])) || min(squares[i], squares[j]) < underflow {
					continue
				}
				cotangent := (squares[i] - squares[j]) / (2 * product) // of twice the angle
				tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
				rotate(x, y, tangent, work)
				rotate(q[j*n:][:n], q[i*n:][:n], tangent, work[:n])
				squares[j], squares[i] = vec.Dot(x, x), vec.Dot(y, y)
				rotated = true
			}
		}
		if !rotated {
			return true
		}
	}
	return false
}

func rotate(x, y []float64, tangent float64, work []float64) {
	cos := 1 / math.Sqrt(1+tangent*tangent)
	vec.Axpby(work, cos, x, -cos*tangent, y)
	vec.Axpby(y, cos*tangent, x, cos, y)
	copy(x, work)
}
