package figure

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

func TestOnlyAFunctionOfOneColumnIsACurve(t *testing.T) {
	column := func(name string, value func(row int) int) model.Column {
		c := model.Column{Name: name}
		for row := range 24 {
			c.Values = append(c.Values, float64(value(row)))
		}
		return c
	}
	arm := column("arm", func(row int) int { return row % 2 })
	arm.Labels = []string{"a", "b"}
	data := stored.Data{Y: make([]float64, 24), Inputs: model.Columns{
		arm, column("weight", func(row int) int { return 60 + row%2 }), column("dose", func(row int) int { return row % 3 }),
		column("t", func(row int) int { return row }), column("other", func(row int) int { return row * 7 % 23 }),
	}}
	for _, c := range []struct {
		columns  []string
		abscissa string
		groups   int
	}{
		{[]string{"t"}, "t", 2}, {[]string{"weight", "t"}, "t", 2}, {[]string{"dose", "t"}, "t", 6},
		{[]string{"t", "other"}, "", 2}, {[]string{"weight"}, "", 2},
	} {
		if a := arrange(data, c.columns, ""); a.abscissa.Name != c.abscissa || len(a.groups) != c.groups {
			t.Errorf("%v: %d groups along %q, want %d along %q", c.columns, len(a.groups), a.abscissa.Name, c.groups, c.abscissa)
		}
	}
}

func TestADesignIsNotJoinedByLines(t *testing.T) {
	for name, c := range map[string]struct {
		at     func(i int) (x, y int)
		joined bool
	}{
		"grid":    {func(i int) (int, int) { return i / 3, i % 3 }, true},
		"in step": {func(i int) (int, int) { return i, -i * i }, true},
		"design":  {func(i int) (int, int) { return i, i * 5 % 12 }, false},
	} {
		var points []*summary.Point
		for i := range 12 {
			x, y := c.at(i)
			points = append(points, &summary.Point{Label: summary.Label{Swept: []summary.Setting{{Key: "x", Value: fmt.Sprint(x)}, {Key: "y", Value: fmt.Sprint(y)}}}})
		}
		if joined := (&drawing{Task: &Task{}}).sweepOver("x", points).joined; joined != c.joined {
			t.Errorf("%s: joined is %v", name, joined)
		}
	}
}

func TestSeedsOnTheAxisAreNotAveraged(t *testing.T) {
	var points []*summary.Point
	for _, seed := range []string{"1", "2", "3"} {
		points = append(points, &summary.Point{Label: summary.Label{Swept: []summary.Setting{{Key: "seed", Value: seed}}}})
	}
	c := (&drawing{Task: &Task{}}).sweepOver("seed", points).curve(0, points, summary.Acceptance)
	if !slices.Equal(c.X, []float64{1, 2, 3}) {
		t.Errorf("the curve stands at %v", c.X)
	}
}

func TestRanksShowChainsThatDisagreeOrStay(t *testing.T) {
	got := slices.Concat(rankDensities([][]float64{{1, 2, 3, 4}, {9, 9, 9, 9}}, 4)...)
	if want := []float64{2, 2, 0, 0, 0, 0, 0, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestASlabOfAGridIsItsMiddleLayer(t *testing.T) {
	grid := model.Field{X1: model.Centres(4, 1), X2: model.Centres(5, 1), X3: model.Centres(3, 3), X1Fastest: true}
	places, middle := slab(grid, 2)
	if middle != 1.5 || len(places) != 20 || slices.Min(places) != 20 || slices.Max(places) != 39 {
		t.Errorf("the slab at %v is %v", middle, places)
	}
}
