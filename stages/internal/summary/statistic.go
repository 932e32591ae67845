package summary

import (
	"math"
	"slices"
	"strings"
)

// A statistic is a summary of one marginal. With a component's name in brackets, as
// in mean(k), it is a quantity.
type statistic struct {
	name, label string
	of          func(Marginal) (value, standardError float64)
}

// The error of a quantile is that of a normal marginal, √(p(1 − p)/ESS) over the
// density there: 2.11 errors of the mean at 5%, and 1.25 at the median.
var statistics = []statistic{
	{"mean", "Mean", func(m Marginal) (float64, float64) { return m.Mean, m.MCSE }},
	{"sd", "Standard deviation", func(m Marginal) (float64, float64) { return m.SD, m.SDMCSE }},
	{"q05", "5% quantile", func(m Marginal) (float64, float64) { return m.Q05, 2.11 * m.MCSE }},
	{"q50", "Median", func(m Marginal) (float64, float64) { return m.Q50, 1.25 * m.MCSE }},
	{"q95", "95% quantile", func(m Marginal) (float64, float64) { return m.Q95, 2.11 * m.MCSE }},
}

func (q Quantity) statistic() (s statistic, component string, ok bool) {
	for _, s := range statistics {
		if rest, ok := strings.CutPrefix(string(q), s.name+"("); ok && strings.HasSuffix(rest, ")") {
			return s, strings.TrimSpace(rest[:len(rest)-1]), true
		}
	}
	return s, "", false
}

// Component returns the name of the component that q summarizes, if it is such a quantity.
func (q Quantity) Component() (name string, ok bool) {
	_, name, ok = q.statistic()
	return name, ok
}

// Need reads what [Point.Measure] needs for those of the quantities that summarize
// a component.
func Need(points []*Point, quantities ...Quantity) error {
	quantities = slices.DeleteFunc(slices.Clone(quantities), func(q Quantity) bool { _, ok := q.Component(); return !ok })
	if len(quantities) == 0 {
		return nil
	}
	for _, p := range points {
		marginals, err := p.Posterior()
		if err != nil {
			return err
		}
		for _, q := range quantities {
			p.Measures = append(p.Measures, summarize(q, marginals))
		}
	}
	return nil
}

func summarize(q Quantity, marginals []Marginal) Measure {
	s, name, _ := q.statistic()
	j := slices.IndexFunc(marginals, func(m Marginal) bool { return m.Name == name })
	if j < 0 {
		return Undefined(q, "the point has no component "+name)
	}
	value, standardError := s.of(marginals[j])
	switch {
	case math.IsNaN(value):
		return Undefined(q, marginals[j].Reason)
	case math.IsNaN(standardError):
		standardError = 0
	}
	return Measure{Quantity: q, Value: value, Error: standardError}
}
