package settings

import (
	"math"
	"math/big"
	"strconv"
)

// maxCount bounds a range, so that its length is an int everywhere.
const maxCount = 1_000_000_000

// A series is the values of one axis. It can be counted before it is built.
type series struct {
	count  int
	values func() []Value
}

func isRange(table entries) bool { return table.index("from") >= 0 || table.index("to") >= 0 }

// seriesOf reads a list, a range or a single value. Each value takes the line of the swept key.
func seriesOf(spec Value) (series, error) {
	if table, ok := spec.Table(); ok {
		return rangeOf(table)
	}
	list := spec.elements()
	if len(list) == 0 {
		return series{}, spec.Errorf("the list is empty; give at least one value, or remove the key")
	}
	for i := range list {
		list[i].at = spec.at
	}
	return series{len(list), func() []Value { return list }}, nil
}

type numberRange struct {
	From   float64 `toml:"from"`
	To     float64 `toml:"to"`
	Points int     `toml:"points" min:"1" max:"1e9"`
	Step   float64 `toml:"step"`
	Scale  string  `toml:"scale" oneof:"linear log"`
}

func rangeOf(table *Table) (series, error) {
	var r numberRange
	if err := table.Decode(&r); err != nil {
		return series{}, err
	}
	if err := r.check(table); err != nil {
		return series{}, err
	}
	// Linear ranges are computed on the decimals as written, without rounding,
	// so that three steps of 0.1 give 0.3.
	from, step := decimal(r.From), decimal(r.Step)
	span := new(big.Rat).Sub(decimal(r.To), from)
	if r.Points == 0 {
		steps, _ := new(big.Rat).Quo(span, step).Float64()
		if steps >= maxCount {
			return series{}, table.Errorf("step", "gives more than %d values; take a larger step", maxCount)
		}
		r.Points = int(steps) + 1
	} else {
		step.Quo(span, big.NewRat(int64(max(r.Points-1, 1)), 1))
	}
	value := func(i int) float64 {
		if r.Scale == "log" {
			return r.geometric(i)
		}
		exact := big.NewRat(int64(i), 1)
		x, _ := exact.Add(from, exact.Mul(exact, step)).Float64()
		return x
	}
	return series{r.Points, func() []Value { return numbers(table, r.Points, value) }}, nil
}

func (r numberRange) check(table *Table) error {
	switch hasStep := table.Has("step"); {
	case !table.Has("from") || !table.Has("to") || hasStep == table.Has("points"):
		return table.Errorf("", "a range needs from, to, and either points or step, as in { from = 1, to = 10, points = 4 }, unless the sweep has a design")
	case r.Scale == "log" && hasStep:
		return table.Errorf("step", "is for linear ranges; give a log range its number of points")
	case r.Scale == "log" && (r.From <= 0 || r.To <= 0):
		return table.Errorf("", "a log range needs from and to greater than 0")
	case r.Points == 1 && r.From != r.To:
		return table.Errorf("points", "must be at least 2 to reach from one end to the other")
	case hasStep && (r.Step == 0 || (r.From != r.To && (r.Step > 0) != (r.To > r.From))):
		return table.Errorf("step", "%s does not lead from %s to %s", formatNumber(r.Step), formatNumber(r.From), formatNumber(r.To))
	}
	return nil
}

// geometric returns from·(to/from)^(i/(points−1)). Rounding to 12 digits
// removes the error of exp and log, so that decades are exact.
func (r numberRange) geometric(i int) float64 {
	switch i {
	case 0:
		return r.From
	case r.Points - 1:
		return r.To
	}
	t := float64(i) / float64(r.Points-1)
	x := math.Exp((1-t)*math.Log(r.From) + t*math.Log(r.To))
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return x
}

// decimal returns the shortest decimal that rounds to the finite number x.
func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return exact
}

// numbers builds the values of a range: integers if from is written as one and
// all are whole, and floats otherwise.
func numbers(table *Table, count int, value func(int) float64) []Value {
	from, _ := table.Get("from")
	_, integers := from.data.(int64)
	xs := make([]float64, count)
	for i := range xs {
		xs[i] = value(i)
		integers = integers && xs[i] == math.Trunc(xs[i]) && math.Abs(xs[i]) <= 1<<53
	}
	values := make([]Value, count)
	for i, x := range xs {
		if values[i] = (Value{data: x, at: table.at}); integers {
			values[i].data = int64(x)
		}
	}
	return values
}
