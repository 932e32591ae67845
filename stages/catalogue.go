package stages

import (
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/models/ellipticmodel"
	"github.com/rtolab/rtolab/stages/internal/models/formulamodel"
	"github.com/rtolab/rtolab/stages/internal/models/heatmodel"
	"github.com/rtolab/rtolab/stages/internal/models/odemodel"
	"github.com/rtolab/rtolab/stages/internal/models/poissonmodel"
	"github.com/rtolab/rtolab/stages/internal/models/toymodel"
	"github.com/rtolab/rtolab/stages/internal/models/umbridgemodel"
	"github.com/rtolab/rtolab/stages/internal/samplers/autosampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/densesampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/implicitsampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/nutssampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/pcnsampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/rmlsampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/rtosampler"
	"github.com/rtolab/rtolab/stages/model"
)

// builtinCatalogue lists the values of model.kind and sampler.kind. A new model or
// sampler is one package and one line here.
func builtinCatalogue() experiment.Catalogue {
	return experiment.Catalogue{
		Models: []model.Kind{
			ellipticmodel.Kind,
			heatmodel.Kind,
			poissonmodel.Kind,
			toymodel.Kind,
			formulamodel.Kind,
			odemodel.Kind,
			umbridgemodel.Kind,
		},
		Samplers: []draw.Kind{
			rtosampler.Kind,
			densesampler.Kind,
			pcnsampler.Kind,
			implicitsampler.Kind,
			rmlsampler.Kind,
			nutssampler.Kind,
			autosampler.Kind,
		},
	}
}
