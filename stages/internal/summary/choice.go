package summary

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// maxChosen is the most parameters that one figure shows, however many are named.
const maxChosen = 24

// IsNamed reports whether a component has the name, with or without an index.
func IsNamed(component, name string) bool {
	return component == name || strings.HasPrefix(component, name+"[")
}

// ChooseScalars returns the named components, in that order; a field's count only if they
// are named one by one. Without names it returns at most limit of those in no field. It
// prefers those without an index, so that a group's many values do not crowd out their scale.
func ChooseScalars(l stored.Layout, names []string, limit int) (chosen []int) {
	if len(names) == 0 {
		chosen = l.Scalars()
		indexed := func(j int) int { return min(1, strings.Count(l.Names[j], "[")) }
		slices.SortStableFunc(chosen, func(i, j int) int { return indexed(i) - indexed(j) })
		return slices.Sorted(slices.Values(chosen[:min(len(chosen), limit)]))
	}
	for _, name := range names {
		for j, component := range l.Names {
			_, placed := l.FieldOf(j)
			if (component == name || !placed && IsNamed(component, name)) && len(chosen) < maxChosen && !slices.Contains(chosen, j) {
				chosen = append(chosen, j)
			}
		}
	}
	return chosen
}

// ChooseFields returns the named fields, or all if there are no names.
func ChooseFields(l stored.Layout, names []string) []stored.Placed {
	return slices.DeleteFunc(slices.Clone(l.Fields), func(f stored.Placed) bool {
		return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(l.Names[f.First], name+"[") })
	})
}

// traced returns the components whose traces are kept: the chosen parameters, and
// three places along the middle of each chosen field.
func traced(l stored.Layout, names []string) []int {
	components := ChooseScalars(l, names, previewComponents)
	for _, f := range ChooseFields(l, names) {
		for quarter := 1; quarter <= 3; quarter++ {
			if j := f.First + alongMiddle(f.Grid, quarter); !slices.Contains(components, j) {
				components = append(components, j)
			}
		}
	}
	return components
}

// alongMiddle returns the place that is nearest to the given quarter of the first
// axis, and to the middle of the others.
func alongMiddle(grid model.Field, quarter int) (nearest int) {
	var target [3]float64
	for k, axis := range [][]float64{grid.X1, grid.X2, grid.X3}[:grid.Dimension()] {
		target[k] = slices.Sorted(slices.Values(axis))[len(axis)*quarter/4]
		quarter = 2
	}
	least := math.Inf(1)
	for j := range grid.Size() {
		place := grid.Place(j)
		if distance := floats.Distance(place[:], target[:], 2); distance < least {
			nearest, least = j, distance
		}
	}
	return nearest
}

// Spaced returns the numbers below count or, if they exceed the limit, one from each of
// that many equal runs. Its place in the run varies, so that no period in the rows, such
// as that of alternating groups, can bias the choice.
func Spaced(count, limit int) []int {
	chosen := make([]int, min(count, limit))
	for k := range chosen {
		first, end := k*count/len(chosen), (k+1)*count/len(chosen)
		_, part := math.Modf(float64(k) * math.Phi)
		chosen[k] = first + int(part*float64(end-first))
	}
	return chosen
}
