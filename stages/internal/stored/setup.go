package stored

import (
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/memory"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/model"
)

// The tables of the stages before sampling.
const (
	Truth       Table[model.Field] = "truth"     // data, if synthetic: "u" and "quantity"
	Modes       Table[Mode]        = "mode"      // map: the best mode first
	Searches    Table[Search]      = "search"    // map
	Roughnesses Table[Roughness]   = "roughness" // map, if the model's output is noisy
	Triplets    Table[Triplet]     = "triplets"  // svd
)

// Fields is a set of named fields.
type Fields []model.Field

// Get returns the field with the given name, or an empty one.
func (f Fields) Get(name string) model.Field {
	for _, field := range f {
		if field.Name == name {
			return field
		}
	}
	return model.Field{}
}

// A Mode is a result of the MAP search.
type Mode struct {
	V          []float64 `arrow:"v"`
	U          []float64 `arrow:"u"`
	Quantity   []float64 `arrow:"quantity"` // U in the variables that results are given in
	F          []float64 `arrow:"fitted"`
	G          []float64 `arrow:"residual"`
	Status     string    `arrow:"status"`
	Distance   float64   `arrow:"distance"`
	Iterations int       `arrow:"iterations"`
	Hits       int       `arrow:"hits,optional"`   // the starts that led here
	LogDensity float64   `arrow:"log_density,nan"` // as in [rto.Proposal]
	// The Laplace approximation, with its directions end to end. A lone mode has none.
	LogMass    float64   `arrow:"log_mass,optional"`
	Precisions []float64 `arrow:"precisions,optional"`
	Directions []float64 `arrow:"directions,optional"`
}

// A Search describes the search for modes, and the fit at the best one.
type Search struct {
	Starts     int  `arrow:"starts"`
	Spared     bool `arrow:"spared"` // one start was thought enough, since the model is costly
	Incomplete bool `arrow:"incomplete"`
	// The misfit is ‖G‖² + ‖v‖², with the p-value P.
	Fit         float64 `arrow:"fit"`
	Prior       float64 `arrow:"prior"`
	P           float64 `arrow:"p"`
	Implausible bool    `arrow:"implausible"`
	BlamesPrior bool    `arrow:"blames_prior"`
	// LogNormalizer is what the log of the mean weight lacks of the log evidence.
	LogNormalizer float64 `arrow:"log_normalizer"`
	// If noise levels or prior scales are unknown, Sigma is the noise of each observation
	// at the best mode. Strained names any that lies implausibly high in its prior, with its value.
	Sigma    []float64 `arrow:"sigma,optional"`
	Strained string    `arrow:"strained,optional"`
}

// NewMode returns the row of a mode, given its reported quantity.
func NewMode(peak rto.Peak, quantity []float64) Mode {
	mode, l := peak.Mode, peak.Laplace
	return Mode{
		V: mode.V, U: mode.U, Quantity: quantity, F: mode.F, G: mode.G,
		Status: mode.Status.String(), Distance: mode.Distance, Iterations: mode.Iterations,
		Hits: peak.Hits, LogMass: l.LogMass, Precisions: l.Precisions, Directions: slices.Concat(l.Directions...),
	}
}

// Laplace returns the Gaussian approximation around the mode.
func (m Mode) Laplace() rto.Laplace {
	return rto.Laplace{Centre: m.V, LogMass: m.LogMass, Precisions: m.Precisions, Directions: slices.Collect(slices.Chunk(m.Directions, len(m.V)))}
}

// Roughness is the stored form of [rto.Roughness].
type Roughness struct {
	Level  float64   `arrow:"level"`
	Sizes  []float64 `arrow:"sizes"`
	Shift  float64   `arrow:"shift"`
	Jitter float64   `arrow:"jitter"`
}

// ReadRoughness reads a map entry. It returns nil for a clean model, or a nil entry.
func ReadRoughness(e *pipeline.Entry) (*rto.Roughness, error) {
	rows, err := Roughnesses.Read(e)
	if len(rows) == 0 {
		return nil, err
	}
	return (*rto.Roughness)(&rows[0]), err
}

// A Triplet is one singular value of ∇G at a mode, with its vectors.
type Triplet struct {
	Mode   int       `arrow:"mode,optional"`
	Lambda float64   `arrow:"lambda"`
	Psi    []float64 `arrow:"psi"`
	Phi    []float64 `arrow:"phi"`
}

// WriteSubspace appends the SVD at a mode. Writing and reading each copy a chunk,
// so a chunk has at most 8 MB, or one triplet.
func WriteSubspace(w *pipeline.Work, mode int, s *rto.Subspace) error {
	const chunkValues = 1 << 20
	if s.Rank() == 0 {
		return Triplets.Write(w)
	}
	triplets := make([]Triplet, s.Rank())
	for i, lambda := range s.Lambda {
		triplets[i] = Triplet{Mode: mode, Lambda: lambda, Psi: s.Psi[i], Phi: s.Phi[i]}
	}
	for chunk := range slices.Chunk(triplets, max(1, chunkValues/(len(s.Psi[0])+len(s.Phi[0])))) {
		if err := Triplets.Write(w, chunk...); err != nil {
			return err
		}
	}
	return nil
}

// ReadModes reads a map entry: the modes, and the Laplace approximation of each.
func ReadModes(e *pipeline.Entry) (modes []*rto.Mode, approximations []rto.Laplace, err error) {
	rows, err := Modes.Read(e)
	for _, row := range rows {
		modes = append(modes, &rto.Mode{V: row.V, U: row.U, F: row.F, G: row.G, Distance: row.Distance})
		approximations = append(approximations, row.Laplace())
	}
	return modes, approximations, err
}

// ReadSubspaces reads the SVD at each of the given number of modes. It returns
// nil if the entry is.
func ReadSubspaces(e *pipeline.Entry, modes int) ([]*rto.Subspace, error) {
	if e == nil {
		return nil, nil
	}
	if e.Size() > memory.Limit() {
		return nil, fmt.Errorf("the SVDs of %d modes take %.2g GB, but this process may use only %.2g GB; give it more memory, or use fewer rows",
			modes, float64(e.Size())/1e9, float64(memory.Limit())/1e9)
	}
	subspaces := make([]*rto.Subspace, modes)
	for k := range subspaces {
		subspaces[k] = &rto.Subspace{}
	}
	triplets, err := Triplets.Read(e)
	for _, t := range triplets {
		s := subspaces[t.Mode]
		s.Lambda, s.Psi, s.Phi = append(s.Lambda, t.Lambda), append(s.Psi, t.Psi), append(s.Phi, t.Phi)
	}
	return subspaces, err
}

// SetMisfit records the misfit at the best mode.
func (s *Search) SetMisfit(m rto.Misfit) {
	s.Fit, s.Prior, s.P, s.Implausible, s.BlamesPrior = m.Fit, m.Prior, m.P, m.Implausible(), m.BlamesPrior()
}
