package model_test

import (
	"slices"
	"testing"

	"github.com/rtolab/rtolab/stages/model"
)

func TestPlacesFollowTheOrderOfTheAxes(t *testing.T) {
	grid := model.Field{X1: model.Centres(2, 4), X2: model.Nodes(2, 1)}
	transposed, scattered := grid, model.Field{X1: []float64{1, 2}, X2: []float64{3, 4}, X3: []float64{5, 6}, Scattered: true}
	transposed.X1Fastest = true
	for _, c := range []struct {
		field model.Field
		want  [][3]float64
	}{
		{grid, [][3]float64{{1, 0}, {1, 0.5}, {1, 1}, {3, 0}, {3, 0.5}, {3, 1}}},
		{transposed, [][3]float64{{1, 0}, {3, 0}, {1, 0.5}, {3, 0.5}, {1, 1}, {3, 1}}},
		{scattered, [][3]float64{{1, 3, 5}, {2, 4, 6}}},
	} {
		var got [][3]float64
		for j := range c.field.Size() {
			got = append(got, c.field.Place(j))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v has the places %v, want %v", c.field, got, c.want)
		}
	}
}
