package summary

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// A Setting is a key with its value as text.
type Setting struct {
	Key   string `json:"key"`
	Value string `json:"value"`
	Words string `json:"words"` // for tables and figures, if they differ from Value
}

// Text returns the value as tables and figures show it.
func (s Setting) Text() string { return cmp.Or(s.Words, s.Value) }

// Heading returns a heading for a setting, and its symbol in the paper. Both are the
// key itself if the paper has none.
func Heading(key string) (heading, symbol string) {
	switch key {
	case "model.nodes":
		return "Parameter dimension n", "n"
	case "noise.sigma":
		return "Noise σ", "σ"
	case "sampler.threshold":
		return "Truncation threshold τ", "τ"
	case "sampler.max_rank":
		return "Largest rank", "rank"
	case "sampler.kind":
		return "Sampler", "sampler"
	case "sampler.adapt":
		return "Proposals", "proposals"
	case "model.kind":
		return "Model", "model"
	case "model.elements":
		return "Elements", "elements"
	}
	return key, key
}

// Number returns the value if it is a number.
func (s Setting) Number() (float64, bool) {
	x, err := strconv.ParseFloat(s.Value, 64)
	return x, err == nil && !math.IsNaN(x)
}

// Is reports whether the value equals another, as a number if both are.
func (s Setting) Is(value string) bool {
	x, ok := s.Number()
	y, ok2 := Setting{Value: value}.Number()
	return s.Value == value || ok && ok2 && x == y
}

// A Label tells a point from the others of its sweep.
type Label struct {
	Index int `json:"index"`
	// MeantNotToConverge says that an expectation requires as much, so it is no news.
	MeantNotToConverge bool `json:"meant_not_to_converge"`
	// Failure says why the point has no results. It is empty if it has.
	Failure string    `json:"failure"`
	Swept   []Setting `json:"swept"`
}

// Get returns a swept setting. Its value is empty if the point has none.
func (l Label) Get(key string) Setting {
	for _, s := range l.Swept {
		if s.Key == key {
			return s
		}
	}
	return Setting{Key: key}
}

// Describe lists the given settings, leaving out those that the point lacks.
func (l Label) Describe(keys []string) string {
	var parts []string
	for _, key := range keys {
		if value := l.Get(key).Value; value != "" {
			parts = append(parts, key+" = "+value)
		}
	}
	return strings.Join(parts, ", ")
}

// Keys returns the swept keys.
func (l Label) Keys() []string {
	keys := make([]string, len(l.Swept))
	for i, s := range l.Swept {
		keys[i] = s.Key
	}
	return keys
}

// String names the point in a message.
func (l Label) String() string {
	name := "point " + strconv.Itoa(l.Index)
	if len(l.Swept) > 0 {
		name += " (" + l.Describe(l.Keys()) + ")"
	}
	return name
}
