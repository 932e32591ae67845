package settings

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

// Set returns the root table t with one --set argument, KEY=VALUE, applied.
// KEY is a dotted TOML key. VALUE is TOML, or else text without its quotes.
//
// Setting a swept key pins it to the one value in every sweep. If the key is
// zipped, a value that it already takes selects those rows of the zip, and any
// other value replaces it in every row. sweep.KEY=VALUES replaces or adds an
// axis in every sweep.
func (t *Table) Set(assignment string) (*Table, error) {
	at := origin{source: "--set " + assignment, commandLine: true}
	s := scanner{text: assignment, at: at}
	key, ok := s.key()
	if !ok || !s.accept("=") || len(key) > maxDepth {
		return nil, at.errorf("", "write KEY=VALUE, such as noise.sigma=1e-3")
	}
	v, err := argument(at, strings.TrimSpace(assignment[s.pos:]))
	if err != nil {
		return nil, err
	}
	// Quotes around a whole setting's name, as in [sweep], are harmless.
	key = append(splitKey(key[0]), key[1:]...)
	if key[0] == sweepKey && len(key) > 1 {
		return t.editSweeps(func(s *sweep) error { return s.setAxis(key[1:], v) })
	}
	table := t.orEmpty().entries
	if err := table.reach(key, v); err != nil {
		return nil, err
	}
	t = t.withEntries(table.with(key, v))
	if key[0] == sweepKey || !t.Has(sweepKey) {
		return t, nil
	}
	return t.editSweeps(func(s *sweep) error { return s.pin(key, v) })
}

var looseNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// argument reads the VALUE of a --set argument.
func argument(at origin, text string) (Value, error) {
	table, err := parse(at, textfile.File{Text: "value = " + text})
	if err == nil && len(table.entries) == 1 {
		v := table.entries[0].Value
		if _, isTable := v.Table(); !isTable && !v.isList() {
			v.typed = text
		}
		return v, nil
	}
	v := Value{data: text, at: at, typed: text}
	inner, isList := strings.CutPrefix(text, "[")
	inner, closed := strings.CutSuffix(inner, "]")
	switch {
	case looseNumber.MatchString(text): // .5 or 1.
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			v.data = x
		}
	case isList && closed && !strings.ContainsAny(inner, "[]{}\"'") && !decimalCommas.MatchString(text):
		// The shell turns ["rto","pcn"] into [rto,pcn].
		var list []Value
		for item := range strings.SplitSeq(strings.TrimSuffix(strings.TrimSpace(inner), ","), ",") {
			element, _ := argument(at, strings.TrimSpace(item)) // Only brackets and quotes can fail.
			list = append(list, element)
		}
		v.data = list
	case isList && closed, strings.HasPrefix(text, "{"), strings.HasPrefix(text, `"`):
		// This was meant as TOML. Taking it as text would hide the slip.
		if err != nil {
			return Value{}, err
		}
	}
	return v, nil
}

func (t *Table) editSweeps(edit func(*sweep) error) (*Table, error) {
	sweeps, err := sweepsOf(t)
	if err != nil {
		return nil, err
	}
	list := make([]Value, len(sweeps))
	for i := range sweeps {
		if err := edit(&sweeps[i]); err != nil {
			return nil, err
		}
		list[i] = sweeps[i].value()
	}
	if len(list) == 1 {
		return t.With(sweepKey, list[0]), nil
	}
	return t.With(sweepKey, Value{data: list, at: list[0].at}), nil
}

// setAxis applies sweep.KEY=VALUE.
func (s *sweep) setAxis(parts []string, v Value) error {
	var key []string
	for _, part := range parts {
		key = append(key, splitKey(part)...)
	}
	name, last := strings.Join(key, "."), len(key)-1
	if name == zipKey {
		s.zip = v
		return nil
	}
	if key[0] == designKey {
		s.setDesign(key[1:], v)
		return nil
	}
	// sweep.noise.sigma.points=3 edits a range.
	if i := s.index(strings.Join(key[:last], ".")); i >= 0 {
		if table, ok := s.axes[i].spec.data.(entries); ok {
			s.axes[i].spec.data = table.with(key[last:], v)
			return nil
		}
	}
	if i := s.index(name); i >= 0 {
		s.axes[i].spec = v
	} else {
		s.axes = append(s.axes, axis{key, v})
	}
	return nil
}

// pin makes key equal to v at every point of the sweep.
func (s *sweep) pin(key []string, v Value) error {
	for i, a := range s.axes {
		switch n := min(len(key), len(a.key)); {
		case !slices.Equal(key[:n], a.key[:n]):
		case len(a.key) > n:
			return v.at.errorf("", "%s is swept; set it by itself, or drop the sweep first with --set sweep={}", a.name())
		case len(key) > n:
			// The axis sweeps whole tables, and key is inside them.
			list := a.spec.elements()
			for j, element := range list {
				if table, ok := element.data.(entries); ok {
					list[j].data = table.with(key[n:], v)
				}
			}
			if a.spec.isList() {
				s.axes[i].spec.data = list
			}
		default:
			if err := s.pinAxis(i, v); err != nil {
				return err
			}
		}
	}
	return nil
}

// maxPinnedRows bounds the zip that pinAxis builds before Expand has counted it.
const maxPinnedRows = 1_000_000

func (s *sweep) pinAxis(pinned int, v Value) error {
	if s.designs(pinned) {
		// The key keeps its coordinate of the design, so the others keep their values.
		s.axes[pinned].spec = Value{data: entries{{"from", v}, {"to", v}}, at: v.at}
		return nil
	}
	groups, err := s.groups()
	if err != nil {
		return err
	}
	group := groups[slices.IndexFunc(groups, func(group []int) bool { return slices.Contains(group, pinned) })]
	count := 1
	if len(group) > 1 {
		if count, err = s.selectRows(group, pinned, v); err != nil {
			return err
		}
	}
	s.axes[pinned].spec = Value{data: slices.Repeat([]Value{v}, count), at: v.at}
	return nil
}

// selectRows keeps the rows of a zip in which the pinned axis has the value v,
// or all if there is none, and returns their number.
func (s *sweep) selectRows(group []int, pinned int, v Value) (int, error) {
	all, err := s.series(group)
	if err != nil {
		return 0, err
	}
	if all[0].count > maxPinnedRows {
		return 0, s.zip.Errorf("%d values are too many; sweep fewer", all[0].count)
	}
	var rows []int
	wanted := v.identity()
	for row, candidate := range all[slices.Index(group, pinned)].values() {
		if candidate.identity() == wanted {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return all[0].count, nil
	}
	for j, i := range group {
		values, kept := all[j].values(), make([]Value, len(rows))
		for k, row := range rows {
			kept[k] = values[row]
		}
		s.axes[i].spec.data = kept
	}
	return len(rows), nil
}
