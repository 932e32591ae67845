package symbolic

const (
	// Block is how many rows to compute at a time: enough to hide the cost of
	// interpreting a node, and few enough for the columns to stay in cache.
	Block = 256
	// MaxBlock is the most rows that a tape can hold.
	MaxBlock = 2 * Block
)

// A Tape runs a program on one block of rows, for one goroutine.
type Tape struct {
	nodes      []node
	inputs     []float64
	height     int
	spare      []float64
	values     [][]float64 // of each node that has been needed, on the block
	first, end int         // the block's rows
	done       int         // how many nodes are up to date
}

// NewTape returns a tape that reads inputs, for blocks of up to height rows.
func (p *Program) NewTape(inputs []float64, height int) *Tape {
	return &Tape{nodes: p.nodes, inputs: inputs, height: height, spare: make([]float64, height)}
}

// Forget must be called when the inputs have changed.
func (t *Tape) Forget() { t.done = 0 }

// ForgetAfter is enough if the stage s reads none of the inputs that changed.
func (t *Tape) ForgetAfter(s *Stage) { t.done = min(t.done, s.count) }

// Run computes a stage on the rows from first up to end.
func (t *Tape) Run(s *Stage, first, end int) {
	if first != t.first || end != t.end {
		t.first, t.end, t.done = first, end, 0
	}
	if len(t.values) < s.count {
		t.reserve(s.count)
	}
	values := t.values
	for i := t.done; i < s.count; i++ {
		switch n := &t.nodes[i]; {
		case n.scalar && n.op < 0:
		case n.scalar && n.op == opMultiply:
			values[i][0] = values[n.a][0] * values[n.b][0]
		case n.scalar:
			values[i][0] = n.op.at(values[n.a][0], values[n.b][0])
		case n.op >= 0:
			values[i] = values[i][:end-first]
			n.op.apply(values[i], values[n.a], values[n.b], t.spare)
		case n.op == opNumber:
			values[i] = n.known[first:end]
		case n.index == nil:
			values[i] = t.inputs[n.entry+first : n.entry+end]
		default:
			values[i] = values[i][:end-first]
			for row, label := range n.index[first:end] {
				values[i][row] = t.inputs[n.entry+label]
			}
		}
	}
	t.done = max(t.done, s.count)
}

// reserve gives storage to the first count nodes.
func (t *Tape) reserve(count int) {
	for _, n := range t.nodes[len(t.values):count] {
		value := n.known
		switch {
		case n.op == opNumber:
		case n.op == opVariable && n.index == nil:
			value = t.inputs[n.entry : n.entry+1]
		case n.scalar:
			value = make([]float64, 1)
		default:
			value = make([]float64, t.height)
		}
		t.values = append(t.values, value)
	}
}

// Value returns a result on the block: one number if it is the same in every row.
func (t *Tape) Value(result Node) []float64 { return t.values[result] }

// Fill runs a stage on any number of rows, a block at a time. It stores result
// j in row first+i at dst[j·stride+i].
func (t *Tape) Fill(dst []float64, stride int, s *Stage, first, end int) {
	for from := first; from < end; from += t.height {
		to := min(from+t.height, end)
		t.Run(s, from, to)
		for j, result := range s.Results {
			if column := dst[j*stride:][from-first : to-first]; t.nodes[result].scalar {
				fill(column, t.values[result][0])
			} else {
				copy(column, t.values[result])
			}
		}
	}
}
