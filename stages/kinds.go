package stages

import (
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/models/elliptic"
	"github.com/rtolab/rtolab/stages/internal/models/formula"
	"github.com/rtolab/rtolab/stages/internal/models/heat"
	"github.com/rtolab/rtolab/stages/internal/models/toy"
	"github.com/rtolab/rtolab/stages/internal/models/umbridge"
	"github.com/rtolab/rtolab/stages/internal/sample"
	"github.com/rtolab/rtolab/stages/internal/samplers/dense"
	"github.com/rtolab/rtolab/stages/internal/samplers/implicit"
	"github.com/rtolab/rtolab/stages/internal/samplers/rml"
	"github.com/rtolab/rtolab/stages/internal/samplers/subspace"
)

// builtinCatalog lists the values of model.kind and sampler.kind. A new model
// or sampler is one package and one line here.
func builtinCatalog() experiment.Catalog {
	return experiment.Catalog{
		Models: []model.Kind{
			{Name: "elliptic", New: elliptic.New},
			{Name: "heat", New: heat.New},
			{Name: "toy", New: toy.New},
			{Name: "formula", New: formula.New},
			{Name: "umbridge", New: umbridge.New},
		},
		Samplers: []sample.Sampler{
			subspace.Sampler{},
			dense.Sampler{},
			implicit.Sampler{},
			rml.Sampler{},
		},
	}
}
