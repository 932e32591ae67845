package formula

// blockRows is how many rows are computed at a time: enough to hide the cost
// of interpreting a node, and few enough for the columns to stay in cache.
const blockRows = 256

// A tape evaluates a graph on one block of rows, for one goroutine. The value
// is a prefix of the graph and the gradient a longer one, so a derivative
// carries on from where the value stopped.
type tape struct {
	nodes  []node
	rows   int
	inputs []float64   // the parameters, then the Hessian's direction
	values [][]float64 // of each node that has been needed, on the block
	first  int         // the block's first row
	done   int         // how many nodes are up to date
}

// run computes the first count nodes on the block that starts at row first,
// and returns the row after it.
func (t *tape) run(first, count int) (end int) {
	end = min(first+blockRows, t.rows)
	if first != t.first {
		t.first, t.done = first, 0
	}
	t.reserve(count)
	for ; t.done < count; t.done++ {
		n, value := &t.nodes[t.done], &t.values[t.done]
		switch {
		case n.op < 0 && n.scalar:
		case n.op < 0:
			*value = n.known[first:end]
		default:
			if !n.scalar {
				*value = (*value)[:end-first]
			}
			n.op.apply(*value, t.values[n.a], t.values[n.b])
		}
	}
	return end
}

// reserve gives storage to the first count nodes.
func (t *tape) reserve(count int) {
	for len(t.values) < count {
		n := &t.nodes[len(t.values)]
		value := n.known
		switch {
		case n.op == opNumber:
		case n.op == opVariable:
			value = t.inputs[n.a : n.a+1]
		case n.scalar:
			value = make([]float64, 1)
		default:
			value = make([]float64, min(blockRows, t.rows))
		}
		t.values = append(t.values, value)
	}
}

// store copies the value of node i on the block to dst.
func (t *tape) store(dst []float64, i int) {
	if t.nodes[i].scalar {
		fill(dst, t.values[i][0])
	} else {
		copy(dst, t.values[i])
	}
}
