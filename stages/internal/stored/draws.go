package stored

import (
	"cmp"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
)

// The tables of batches and chains. A segment of a Markov chain is a batch whose
// draws are the last states of its blocks of steps.
const (
	Proposals Table[Proposal] = "proposals" // batch
	Solves    Table[Proposal] = "solves"    // thinned batch: all the proposals, of which Proposals has those picked
	Draws     Table[Piece]    = "draws"     // batch: one chunk for each strip of components
	Means     Table[Piece]    = "means"     // of each block or group, laid out as Draws
	Variances Table[Piece]    = "variances" // likewise
	Fitted    Table[Piece]    = "fitted"    // batch: F(u) of the first FittedDraws draws
	Headers   Table[Header]   = "header"    // batch
	Tallies   Table[Tally]    = "tallies"   // segment
	Notes     Table[Note]     = "notes"     // pilot: what it decided, and why
	Steps     Table[Step]     = "steps"     // chain: one chunk for each chain
	Totals    Table[Total]    = "total"     // chain: one row for each chain
)

// FittedDraws is the number of draws whose m predictions are kept, to show the
// fit to the data.
func FittedDraws(m int) int { return max(10, min(200, 10_000_000/m)) }

// The CPU times that stages measure, in seconds.
const (
	ForwardTime  = "forward"  // map: one evaluation of F
	HelperTime   = "helpers"  // any: that of other threads than the stage's own
	SamplingTime = "sampling" // batch: its draws, without set-up or storage
)

// What a stage measures of its calls to a black-box model.
const (
	Calls       = "calls"
	CallTime    = "call wall time" // of them all
	Concurrency = "concurrency"    // the most that the process had under way
)

// A Proposal is the record of one solve.
type Proposal struct {
	Draw             int     `arrow:"draw"`
	Status           string  `arrow:"status"`
	LogWeight        float64 `arrow:"log_weight"`
	Reversed         bool    `arrow:"reversed"`
	Residual         float64 `arrow:"residual"`
	Iterations       int     `arrow:"iterations"`
	ForwardEvals     int     `arrow:"forward_evals"`
	JacobianProducts int     `arrow:"jacobian_products"`
	Mode             int     `arrow:"mode,optional"`   // the one that proposed it
	LogDensity       float64 `arrow:"log_density,nan"` // as in [rto.Proposal]
}

// Failed reports whether the solve went wrong. A proposal that another mode owns
// has weight zero too, but has not failed.
func (p Proposal) Failed() bool {
	return p.Status != rto.Converged.String() && p.Status != rto.Disowned.String()
}

// A Header holds what the draws of a batch share.
type Header struct {
	First              int     `arrow:"first"` // the batch holds draws First, …, First+Count−1
	Count              int     `arrow:"count"`
	Rank               int     `arrow:"rank"` // −1 for a sampler without a subspace
	ReferenceLogWeight float64 `arrow:"reference_log_weight"`
	Sampler            string  `arrow:"sampler,optional"`
	AllModes           bool    `arrow:"all_modes,optional"` // as opposed to the best alone
}

// A Tally counts what happened in some steps of a Markov chain: those of one
// block, or those of a segment that is not kept.
type Tally struct {
	Steps int `arrow:"steps"`
	// Accepted sums the steps' acceptance statistics, each between 0 and 1.
	Accepted         float64 `arrow:"acceptance"`
	Moved            bool    `arrow:"moved"`
	Undefined        int     `arrow:"undefined"` // proposals where the model was not finite
	Divergent        int     `arrow:"divergent"`
	Mode             int     `arrow:"mode"`      // the one that owns the last state
	Saturated        int     `arrow:"saturated"` // trajectories cut off at their greatest length
	ForwardEvals     int     `arrow:"forward_evals"`
	JacobianProducts int     `arrow:"jacobian_products"`
	StepSize         float64 `arrow:"step_size"`
	Depth            int     `arrow:"depth,optional"`  // the doublings of the last trajectory
	LogDensity       float64 `arrow:"log_density,nan"` // at the last state, as in [rto.Proposal]
}

// A Note is a sentence for the user.
type Note struct {
	Text string `arrow:"text"`
}

// A Piece is the components First, First+1, … of one draw.
type Piece struct {
	Draw   int       `arrow:"draw"`
	First  int       `arrow:"first"`
	Values []float64 `arrow:"values"`
}

// A Step of a chain names the draw that the chain stands at, or −1 for the MAP
// point. LogWeight is that of the proposal made at this step, not of the state.
type Step struct {
	State     int     `arrow:"state"`
	LogWeight float64 `arrow:"log_weight"`
	Mode      int     `arrow:"mode,optional"` // likewise; in a Markov chain, the state's owner
}

// A Total sums up a chain. Steps counts burn-in but not warm-up, and the counts
// of work cover both.
type Total struct {
	Steps            int     `arrow:"steps"`
	BlockLength      int     `arrow:"block_length"` // steps for each stored draw
	Weighted         bool    `arrow:"weighted"`     // whether draws have importance weights
	Rank             int     `arrow:"rank"`
	StepSize         float64 `arrow:"step_size"` // NaN for independent proposals
	Acceptance       float64 `arrow:"acceptance"`
	AcceptanceError  float64 `arrow:"acceptance_error"`
	LongestStay      int     `arrow:"longest_stay"`
	Failed           int     `arrow:"failed"`
	Undefined        int     `arrow:"undefined"` // those of Failed where the model was not finite
	Reversed         int     `arrow:"reversed"`
	Iterations       int     `arrow:"iterations"`
	ForwardEvals     int     `arrow:"forward_evals"`
	JacobianProducts int     `arrow:"jacobian_products"`
	Divergent        int     `arrow:"divergent,optional"` // among the steps that are kept
	Saturated        int     `arrow:"saturated,optional"` // likewise
	Sampler          string  `arrow:"sampler,optional"`
	AllModes         bool    `arrow:"all_modes,optional"`
	Exhausted        int     `arrow:"exhausted,optional"` // those of Failed that ran out of iterations
}

// StripWidth is the number of components in a chunk of [Draws]. Diagnostics
// read one strip of every batch at a time, so that they never hold all draws.
func StripWidth(n int) int {
	if n <= 64 {
		return max(n, 1)
	}
	return max(32, (n+127)/128)
}

// Strips returns the number of chunks that n components take.
func Strips(n int) int { return (n + StripWidth(n) - 1) / StripWidth(n) }

// writeStrips stores consecutive draws of n components, from draw first on.
func writeStrips(w *pipeline.Work, table Table[Piece], first, n int, draws []float64) error {
	rows, width := make([]Piece, len(draws)/n), StripWidth(n)
	for start := 0; start < n; start += width {
		for i := range rows {
			rows[i] = Piece{first + i, start, draws[i*n+start : i*n+min(start+width, n)]}
		}
		if err := table.Write(w, rows...); err != nil {
			return err
		}
	}
	return nil
}

// WriteMoments stores the means and variances of consecutive blocks of n components.
func WriteMoments(w *pipeline.Work, first, n int, means, variances []float64) error {
	return cmp.Or(writeStrips(w, Means, first, n, means), writeStrips(w, Variances, first, n, variances))
}

// ReadDraws returns the whole draws of a batch, in order.
func ReadDraws(batch *pipeline.Entry) ([][]float64, error) {
	var draws [][]float64
	for strip := range Draws.Chunks(batch) {
		pieces, err := Draws.Chunk(batch, strip)
		if err != nil {
			return nil, err
		}
		if draws == nil {
			draws = make([][]float64, len(pieces))
		}
		for i, piece := range pieces {
			draws[i] = append(draws[i], piece.Values...)
		}
	}
	return draws, nil
}

// WriteBatch stores what every batch has.
func WriteBatch(w *pipeline.Work, header Header, draws []float64, fitted []Piece) error {
	if err := Headers.Write(w, header); err != nil {
		return err
	}
	if len(fitted) > 0 {
		if err := Fitted.Write(w, fitted...); err != nil {
			return err
		}
	}
	return writeStrips(w, Draws, header.First, len(draws)/header.Count, draws)
}
