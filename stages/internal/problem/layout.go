package problem

import (
	"context"
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// LayoutReadsData reports whether [Spec.Layout] needs the input "data", as it does
// where the model must be opened to count its parameters, or they have labels.
func (s Spec) LayoutReadsData() bool {
	return s.Prior != nil && len(s.Prior.Names) == 0 || s.Set != nil && len(s.Set.Groups()) > 0
}

// Layout names and places the components that [Problem.Report] stores.
func (s Spec) Layout(ctx context.Context, w *pipeline.Work) (l stored.Layout, err error) {
	settings, err := s.Settings()
	if err != nil {
		return l, err
	}
	if s.Set != nil {
		in, err := ReadInputs(w)
		if err != nil {
			return l, err
		}
		return s.vectorLayout(settings, in)
	}
	q := QuantityOf(settings)
	var n int
	if own, ok := settings.(model.Parameterized); ok {
		n = own.Size()
	} else if s.LayoutReadsData() {
		p, err := s.Open(ctx, w)
		if err != nil {
			return l, err
		}
		n = p.Reported
	} else {
		n = len(s.Prior.Names)
	}
	// The user's names are those of the parameters, not of a function of them.
	if _, reports := settings.(model.Reporter); reports || len(s.Parameters()) == 0 {
		l.Names = q.Names
	} else {
		l.Names = s.Prior.Names
	}
	if l.Names == nil {
		l.Names = indexed(q.Name, n)
	}
	if len(l.Names) != n {
		return l, fmt.Errorf("the model has %d parameters but its Quantity has %d names", n, len(l.Names))
	}
	if _, reports := settings.(model.Reporter); s.Prior != nil && !reports {
		change, err := s.priorOf(n)
		if err != nil {
			return l, err
		}
		for _, marginal := range change.Transform {
			lower, upper := marginal.Support()
			l.Bounds = append(l.Bounds, [2]float64{lower, upper})
		}
	}
	l.Fields, err = placeGrid(settings, n)
	return l, err
}

// placeGrid returns the field of a model with n parameters, if it has a grid.
func placeGrid(settings model.Settings, n int) ([]stored.Placed, error) {
	gridded, ok := settings.(model.Gridded)
	if !ok {
		return nil, nil
	}
	q := QuantityOf(settings)
	grid := gridded.Grid().With(q.Name, nil)
	if grid.Size() != n {
		return nil, fmt.Errorf("the model has %d parameters but its Grid has %d places", n, grid.Size())
	}
	return []stored.Placed{{Span: stored.Span{Symbol: q.Symbol, Log: q.Log}, Grid: grid}}, nil
}

// indexed returns name[1], …, name[n], as R and Stan write a vector.
func indexed(name string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", name, i+1)
	}
	return names
}
