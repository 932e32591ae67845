package symbolic

// A Routine computes the first stage of a program on one row, many times over,
// for one goroutine. It reads the first entry of each series.
type Routine struct {
	// Results point to the values after a run. A change to a series leaves them as they are.
	Results     []*float64
	setup, body []instruction
}

// An instruction holds addresses, which need no check of bounds.
type instruction struct {
	code         code
	op           operation
	dst, a, b, c *float64
}

// A code is a way to execute an instruction.
type code uint8

const (
	multiply        code = iota // a·b
	addProduct                  // c + a·b
	subtractProduct             // c − a·b
	productLess                 // a·b − c
	add
	subtract
	divide
	call // op(a, b)
)

// NewRoutine returns a routine that reads inputs. The program must have no
// columns of data, and no inputs with an index.
func (p *Program) NewRoutine(inputs []float64) *Routine {
	nodes := p.nodes[:p.Stages[0].count]
	registers, address, uses := make([]float64, len(nodes)), make([]*float64, len(nodes)), make([]int, len(nodes))
	for i, n := range nodes {
		address[i] = &registers[i]
		switch n.op {
		case opNumber:
			registers[i] = n.known[0]
		case opVariable:
			address[i] = &inputs[n.entry]
		default:
			uses[n.a]++
			uses[n.b]++
		}
	}
	r := &Routine{}
	for _, result := range p.Stages[0].Results {
		uses[result]++
		value := address[result]
		if n := nodes[result]; n.op == opVariable && !n.scalar {
			value = new(0.0)
			r.body = append(r.body, instruction{code: multiply, dst: value, a: address[result], b: new(1.0)})
		}
		r.Results = append(r.Results, value)
	}
	// A product that only one sum uses becomes part of it.
	instructions, fused := make([]instruction, len(nodes)), make([]bool, len(nodes))
	fusible := func(i Node) bool { return nodes[i].op == opMultiply && !nodes[i].scalar && uses[i] == 1 }
	for i, n := range nodes {
		if n.op < 0 {
			continue
		}
		instructions[i] = instruction{code: n.op.code(), op: n.op, dst: address[i], a: address[n.a], b: address[n.b]}
		fuse := func(code code, product, other Node) {
			fused[product] = true
			instructions[i] = instruction{code: code, dst: address[i], a: instructions[product].a, b: instructions[product].b, c: address[other]}
		}
		switch {
		case n.op == opAdd && fusible(n.b):
			fuse(addProduct, n.b, n.a)
		case n.op == opAdd && fusible(n.a):
			fuse(addProduct, n.a, n.b)
		case n.op == opSubtract && fusible(n.b):
			fuse(subtractProduct, n.b, n.a)
		case n.op == opSubtract && fusible(n.a):
			fuse(productLess, n.a, n.b)
		}
	}
	for i, n := range nodes {
		switch {
		case n.op < 0, fused[i]:
		case n.scalar:
			r.setup = append(r.setup, instructions[i])
		default:
			r.body = append(r.body, instructions[i])
		}
	}
	return r
}

func (op operation) code() code {
	switch op {
	case opMultiply:
		return multiply
	case opAdd:
		return add
	case opSubtract:
		return subtract
	case opDivide:
		return divide
	}
	return call
}

// Setup must be called when a scalar input has changed.
func (r *Routine) Setup() { execute(r.setup) }

// Run computes the results from the series.
func (r *Routine) Run() { execute(r.body) }

func execute(instructions []instruction) {
	for i := range instructions {
		in := &instructions[i]
		a, b := *in.a, *in.b
		switch in.code {
		case multiply:
			*in.dst = a * b
		case addProduct:
			*in.dst = *in.c + a*b
		case subtractProduct:
			*in.dst = *in.c - a*b
		case productLess:
			*in.dst = a*b - *in.c
		case add:
			*in.dst = a + b
		case subtract:
			*in.dst = a - b
		case divide:
			*in.dst = a / b
		default:
			*in.dst = in.op.at(a, b)
		}
	}
}
