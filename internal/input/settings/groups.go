package settings

import (
	"slices"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// groups returns the indices of the axes that move together, ordered by the
// first axis of each group: those of each zip, and those of the design. Any
// other axis is a group of one.
func (s *sweep) groups() ([][]int, error) {
	var zips []Value
	if !s.zip.IsZero() {
		if zips = s.zip.elements(); !slices.ContainsFunc(zips, Value.isList) {
			zips = []Value{s.zip}
		}
	}
	var groups [][]int
	zipped := make([]bool, len(s.axes))
	for _, zip := range zips {
		var group []int
		for _, member := range zip.elements() {
			i, err := s.zipMember(member)
			if err != nil {
				return nil, err
			}
			if zipped[i] {
				return nil, member.Errorf("%s is zipped twice; name it once", member)
			}
			if s.designs(i) {
				return nil, member.Errorf("%s takes its values from the design; remove it from zip", member)
			}
			zipped[i], group = true, append(group, i)
		}
		if len(group) < 2 {
			return nil, zip.Errorf(`name at least two keys that move together, as in zip = ["a", "b"]`)
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	var designed []int
	for i := range s.axes {
		if s.designs(i) {
			designed = append(designed, i)
		} else if !zipped[i] {
			groups = append(groups, []int{i})
		}
	}
	if designed != nil {
		groups = append(groups, designed)
	} else if !s.design.IsZero() {
		return nil, s.design.Errorf("has no keys to choose; give one a range with no points or step, such as { from = 1, to = 10 }")
	}
	slices.SortFunc(groups, func(a, b []int) int { return a[0] - b[0] })
	return groups, nil
}

func (s *sweep) zipMember(member Value) (int, error) {
	name, ok := member.Text()
	if !ok {
		return 0, member.mismatch(`a list of swept keys, such as ["a", "b"]`)
	}
	if i := s.index(name); i >= 0 {
		return i, nil
	}
	var names []string
	for _, a := range s.axes {
		names = append(names, a.name())
	}
	if nearest, ok := suggest.Nearest(name, names); ok {
		return 0, member.Errorf("%s is not a key of this sweep; did you mean %q?", quote(name), nearest)
	}
	return 0, member.Errorf("%s is not a key of this sweep; give it values there, or remove it from zip", quote(name))
}

// series returns the values of each axis of a group, which must be equally many.
func (s *sweep) series(group []int) ([]series, error) {
	if s.designs(group[0]) {
		return s.designed(group)
	}
	all := make([]series, len(group))
	for j, i := range group {
		var err error
		if all[j], err = seriesOf(s.axes[i].spec); err != nil {
			return nil, err
		}
		if all[j].count != all[0].count {
			first, other := s.axes[group[0]], s.axes[i]
			blamed := other.spec
			if first.spec.at.commandLine {
				blamed = first.spec
			}
			return nil, blamed.Errorf("zipped keys need equally many values, but %s has %d and %s has %d",
				first.name(), all[0].count, other.name(), all[j].count)
		}
	}
	return all, nil
}
