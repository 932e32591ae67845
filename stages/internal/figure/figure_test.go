package figure_test

import (
	"image"
	"image/color"
	"image/png"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestEveryKindDrawsAPictureThatIsNotBlank(t *testing.T) {
	drawn := map[string]bool{}
	for experiment, kinds := range map[string][]string{
		"model = { kind = 'elliptic', nodes = 21 }\nsweep.'noise.sigma' = [0.1, 1]":                                     {"bands", "curves", "spectrum", "setup", "fit", "trace", "chains"},
		"model = { kind = 'toy', name = 'wave' }\nsweep = { 'noise.sigma' = [0.5, 1], 'sampler.threshold' = [0, 0.1] }": {"estimates", "heatmap"},
		"model = { kind = 'heat', elements = [6, 2] }":                                                                  {"fields", "setup"},
		"model = { kind = 'toy', name = 'wave' }":                                                                       {"marginals", "pairs", "truncation"},
		"model = { kind = 'toy', name = 'curve' }":                                                                      {"projection", "variables"},
	} {
		l := stagetest.New(t)
		experiment += "\nsampler.draws = 100"
		for _, kind := range kinds {
			experiment += "\n[[figure]]\nkind = '" + kind + "'"
		}
		l.Run(l.Write("e.toml", experiment))
		for _, kind := range kinds {
			drawn[kind] = colours(samplertest.Must(png.Decode(strings.NewReader(l.Read("figures/e_"+kind+".png"))))(t)) > 20
		}
	}
	for _, kind := range figure.Kinds() {
		if !drawn[kind.Name] {
			t.Errorf("%s was not drawn", kind.Name)
		}
	}
}

func colours(picture image.Image) int {
	seen := map[color.Color]bool{}
	for x := 0; x < picture.Bounds().Dx(); x += 3 {
		for y := 0; y < picture.Bounds().Dy(); y += 3 {
			seen[picture.At(x, y)] = true
		}
	}
	return len(seen)
}

func TestKeysThatCannotBeDrawnAreRefused(t *testing.T) {
	const toy = "model = { kind = 'toy', name = 'wave' }\n"
	l := stagetest.New(t)
	l.Refuses(toy+"report.parameters = ['nobody']", "report.parameters", "nobody")
	l.Refuses(toy+"figure = [{ kind = 'fit', parameters = ['a'] }]", "no use for this key")
	l.Refuses(toy+"sweep.'noise.sigma' = [1, 2]\nfigure = [{ kind = 'heatmap' }]", "two different swept settings")
	l.Refuses(toy+"sweep = { 'noise.sigma' = [1, 2], 'sampler.draws' = [10, 20], 'sampler.chains' = [1, 2] }\nfigure = [{ kind = 'heatmap' }]", "varies within the cells")
}
