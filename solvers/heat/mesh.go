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

// fixed reports whether a node lies on x1 = 0 or x1 = 3, where p = 0.
func (m mesh) fixed(node int) bool { return node <= m.ny || node >= m.nx*(m.ny+1) }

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

// load returns M times the nodal forcing, with zero at the fixed nodes.
func (m mesh) load(f Forcing) []float64 {
	nodal, load := make([]float64, m.nodes()), make([]float64, m.nodes())
	for node := range nodal {
		nodal[node] = f.at(float64(node/(m.ny+1))*m.h1, float64(node%(m.ny+1))*m.h2)
	}
	mass := m.mass()
	for element := range m.elements() {
		corners := m.corners(element)
		for a, row := range corners {
			if m.fixed(row) {
				continue
			}
			for b, column := range corners {
				load[row] += mass[a^b] * nodal[column]
			}
		}
	}
	return load
}

// A sensor reads Σ weights[c]·p[nodes[c]].
type sensor struct {
	nodes   [4]int
	weights [4]float64
}

// sensorAt interpolates bilinearly. Fixed nodes get the weight zero.
func (m mesh) sensorAt(x1, x2 float64) sensor {
	s1, s2 := x1/width*float64(m.nx), x2/height*float64(m.ny)
	i, j := min(int(s1), m.nx-1), min(int(s2), m.ny-1)
	s1, s2 = s1-float64(i), s2-float64(j)
	s := sensor{m.corners(i*m.ny + j), [4]float64{(1 - s1) * (1 - s2), (1 - s1) * s2, s1 * (1 - s2), s1 * s2}}
	for c, node := range s.nodes {
		if m.fixed(node) {
			s.weights[c] = 0
		}
	}
	return s
}
