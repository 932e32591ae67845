package heat

// A mesh is a grid of nx×ny bilinear elements of size h1×h2. Nodes and
// elements are numbered with x2 running fastest.
type mesh struct {
	nx, ny int
	h1, h2 float64
}

func newMesh(elements [2]int) mesh {
	nx, ny := elements[0], elements[1]
	return mesh{nx, ny, width / float64(nx), height / float64(ny)}
}

func (m mesh) elements() int { return m.nx * m.ny }
func (m mesh) nodes() int    { return (m.nx + 1) * (m.ny + 1) }

// corners returns the nodes of an element. Corner c is c/2 steps along x1 and
// c%2 steps along x2 from the first.
func (m mesh) corners(element int) [4]int {
	first := element + element/m.ny
	return [4]int{first, first + 1, first + m.ny + 1, first + m.ny + 2}
}

// An elementMatrix holds the entry for corners a and b at index a^b: a
// rectangle's matrices depend only on the directions in which corners differ.
type elementMatrix [4]float64

func (m mesh) mass() elementMatrix {
	unit := m.h1 * m.h2 / 36
	return elementMatrix{4 * unit, 2 * unit, 2 * unit, unit}
}

// stiffness returns the element's stiffness matrix for κ = 1.
func (m mesh) stiffness() elementMatrix {
	along1, along2 := m.h2/m.h1/6, m.h1/m.h2/6
	return elementMatrix{2*along1 + 2*along2, along1 - 2*along2, along2 - 2*along1, -along1 - along2}
}

// position returns the coordinates of a node.
func (m mesh) position(node int) (x1, x2 float64) {
	return float64(node/(m.ny+1)) * m.h1, float64(node%(m.ny+1)) * m.h2
}

// multiply stores in dst the product of x and the matrix assembled from e.
func (m mesh) multiply(dst []float64, e elementMatrix, x []float64) {
	clear(dst)
	for element := range m.elements() {
		corners := m.corners(element)
		for a, row := range corners {
			for b, column := range corners {
				dst[row] += e[a^b] * x[column]
			}
		}
	}
}
