package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/linalg"
)

// Noise is measured as Moré and Wild do ("Estimating computational noise"): at
// evenly spaced points, differences of a high order hold little of a smooth
// function and all of the noise.
const (
	tableOrder  = 6
	tablePoints = 2*tableOrder + 1
	// A table is refined around its roughest place. Each halving of the spacing
	// divides the differences of a smooth function by 64, those of a kink by 2,
	// and those of noise or a jump by nothing. So over 12 halvings noise falls by
	// less than 30, which allows for a jump's place in the table.
	persistence, noiseDecay = 12, 30
	// maxHalvings takes a kink down to rounding.
	maxHalvings = 44
	// A model is clean if its noise is rounding, within a few hundred ulps. So is
	// one whose noise costs the usual differences less than 0.02%, and stays under
	// a fifth of the default tolerance of a solve.
	roundingNoise, faintNoise, faintResidual = 1e-13, 1e-9, 2e-7
)

// sixthDifference gives independent noise a variance of 924, the sum of its squares.
var sixthDifference = [tableOrder + 1]float64{1, -6, 15, -20, 15, -6, 1}

// A table holds F at evenly spaced points of the line v + t·dv.
type table struct {
	problem        *Problem
	v, dv          []float64
	first, spacing float64 // in t
	values         [][]float64
}

// at returns F(v + t·dv).
func (t *table) at(position float64) ([]float64, error) {
	p := t.problem
	n, m := p.Dims()
	u, f := make([]float64, n), make([]float64, m)
	p.Unwhiten(u, floats.AddScaledTo(make([]float64, n), t.v, position, t.dv))
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	if err := p.model.Evaluate(f, u); err != nil {
		return nil, err
	}
	return f, defined(f)
}

// fill evaluates F where the table lacks it.
func (t *table) fill() error {
	return calls.From(t.problem.ctx).Each(len(t.values), func() calls.Task {
		return func(i int) (err error) {
			if t.values[i] == nil {
				t.values[i], err = t.at(t.first + float64(i)*t.spacing)
			}
			return err
		}
	})
}

// refine spreads the table over the points of one of its differences.
func (t *table) refine(difference int) {
	finer := make([][]float64, tablePoints)
	for i := range tableOrder + 1 {
		finer[2*i] = t.values[difference+i]
	}
	t.first += float64(difference) * t.spacing
	t.spacing /= 2
	t.values = finer
}

// differences returns the table's differences, each scaled to be a draw of the
// noise if there is nothing else in it.
func (t *table) differences() [][]float64 {
	differences := make([][]float64, tablePoints-tableOrder)
	for i := range differences {
		differences[i] = make([]float64, len(t.values[i]))
		for k, weight := range sixthDifference {
			floats.AddScaled(differences[i], weight, t.values[i+k])
		}
		floats.Scale(1/math.Sqrt(924), differences[i])
	}
	return differences
}

// noise returns draws of the noise in F, from a table around v with the given
// spacing and from finer ones. There are none if the model is clean.
func (t *table) noise(spacing float64) (draws [][]float64, err error) {
	t.first, t.spacing, t.values = -tableOrder*spacing, spacing, make([][]float64, tablePoints)
	var (
		differences [][][]float64 // of each table so far
		peaks       []float64     // the largest of each
	)
	for halvings := range maxHalvings {
		if err := t.fill(); err != nil {
			return nil, err
		}
		latest := t.differences()
		sizes := t.problem.whitenedNorms(latest)
		peak, scale := slices.Max(sizes), slices.Max(t.problem.whitenedNorms(t.values))
		if peak <= max(roundingNoise*scale, min(faintNoise*scale, faintResidual)) {
			break
		}
		differences, peaks = append(differences, latest), append(peaks, peak)
		if onset := halvings - persistence; onset >= 0 && peak >= peaks[onset]/noiseDecay {
			// The table at the onset may still hold some of the smooth part.
			return slices.Concat(differences[onset+1 : onset+4]...), nil
		}
		t.refine(floats.MaxIdx(sizes))
	}
	return nil, nil
}

// whitened returns S_obs⁻¹·x.
func (p *Problem) whitened(x []float64) []float64 {
	x = slices.Clone(x)
	p.noise.whiten(x)
	return x
}

func (p *Problem) whitenedNorms(vectors [][]float64) []float64 {
	norms := make([]float64, len(vectors))
	for i, x := range vectors {
		norms[i] = linalg.Norm(p.whitened(x))
	}
	return norms
}
