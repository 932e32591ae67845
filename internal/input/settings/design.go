package settings

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/sampleuv"

	"github.com/rtolab/rtolab/internal/numeric/random"
)

// A design spreads points over the box that a sweep's intervals span.
type design struct {
	Kind   string `toml:"kind" oneof:"random latin sobol"`
	Points int    `toml:"points" min:"1" max:"1e9"`
	Seed   uint64 `toml:"seed"`
}

const designExample = `design = { kind = "sobol", points = 16 }`

// An interval is a range that leaves its values to the design.
type interval struct {
	From  float64 `toml:"from"`
	To    float64 `toml:"to"`
	Scale string  `toml:"scale" oneof:"linear log"`
	Whole bool    `toml:"whole"`
}

// setDesign sets the design, or the given key inside it.
func (s *sweep) setDesign(key []string, v Value) {
	if len(key) == 0 {
		s.design = v
		return
	}
	if s.design.IsZero() {
		s.design = Value{at: v.at, key: join(sweepKey, designKey)}
	}
	table, _ := s.design.data.(entries)
	s.design.data = table.with(key, v)
}

// designs reports whether the sweep's design chooses the values of axis i.
func (s *sweep) designs(i int) bool {
	table, ok := s.axes[i].spec.data.(entries)
	return ok && !s.design.IsZero() && isRange(table) && table.index("points") < 0 && table.index("step") < 0
}

// designed returns the values of the given axes, which are all that the design spans.
func (s *sweep) designed(group []int) ([]series, error) {
	table, ok := s.design.Table()
	if !ok {
		return nil, s.design.mismatch("a table, as in " + designExample)
	}
	d := design{Seed: 1}
	if err := table.Decode(&d); err != nil {
		return nil, err
	}
	if d.Kind == "" || d.Points == 0 {
		return nil, s.design.Errorf("needs kind and points, as in %s", designExample)
	}
	if d.Kind == "sobol" && len(group) > sobolDimensions {
		return nil, s.design.Errorf(`a Sobol design spans at most %d keys, not %d; take kind = "latin"`, sobolDimensions, len(group))
	}
	all := make([]series, len(group))
	for coordinate, i := range group {
		a := s.axes[i]
		value, err := intervalOf(a.spec)
		if err != nil {
			return nil, err
		}
		all[coordinate] = series{d.Points, func() []Value {
			values := make([]Value, d.Points)
			for j, share := range d.shares(a.name(), coordinate) {
				values[j] = value(share)
			}
			return values
		}}
	}
	return all, nil
}

// shares returns one coordinate of the design in [0, 1). Its random numbers come from
// the key's name, so that adding a key leaves the values of the others as they are.
func (d design) shares(key string, coordinate int) []float64 {
	x, stream := make([]float64, d.Points), source{random.New(d.Seed, "design "+key, 0)}
	switch d.Kind {
	case "latin":
		sampleuv.LatinHypercube{Q: distuv.UnitUniform, Src: &stream}.Sample(x)
	case "sobol":
		sobol(x, coordinate, stream.uint32())
	default:
		for i := range x {
			x[i] = stream.Uniform()
		}
	}
	return x
}

// A source hands a stream to gonum.
type source struct{ random.Stream }

func (s *source) uint32() uint32 { return uint32(s.Uniform() * (1 << 32)) }

func (s *source) Uint64() uint64 {
	high := uint64(s.uint32())
	return high<<32 | uint64(s.uint32())
}

// intervalOf returns the function from a share in [0, 1) to the value that far along.
func intervalOf(spec Value) (func(share float64) Value, error) {
	table, _ := spec.Table()
	from, _ := table.Get("from")
	if to, _ := table.Get("to"); from.identity() == to.identity() && from.FromCommandLine() {
		return func(float64) Value { return from }, nil // It is pinned, perhaps to a text.
	}
	var r interval
	if err := table.Decode(&r); err != nil {
		return nil, err
	}
	isWhole := func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= 1<<52 }
	switch {
	case !table.Has("from") || !table.Has("to"):
		return nil, table.Errorf("", "a range of a design needs from and to, as in { from = 1, to = 10 }")
	case r.Scale == "log" && (r.From <= 0 || r.To <= 0):
		return nil, table.Errorf("", "a log range needs from and to greater than 0")
	case r.Whole && (!isWhole(r.From) || !isWhole(r.To)):
		return nil, table.Errorf("whole", "needs whole numbers for from and to")
	case r.From == r.To:
		return func(float64) Value { return from }, nil
	}
	return func(share float64) Value {
		if r.Whole {
			return Value{data: int64(r.at(share)), at: table.at}
		}
		return Value{data: r.at(share), at: table.at, designed: true}
	}, nil
}

// designDigits is the resolution of a design's values within their range. It keeps
// tables readable, and still parts the 20,000 strata of the largest sweep.
const designDigits = 6

func (r interval) at(share float64) float64 {
	low, high := min(r.From, r.To), max(r.From, r.To)
	end := high
	if r.Whole {
		end++ // The whole number k stands for [k, k + 1).
	}
	x := (1-share)*low + share*end
	if r.Scale == "log" {
		x = math.Exp((1-share)*math.Log(low) + share*math.Log(end))
	}
	if r.Whole {
		x = math.Floor(x)
	} else {
		// A range that is narrow beside its values needs more digits.
		extra := math.Ceil(math.Log10(max(1, math.Abs(x)/(high-low))))
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', designDigits+int(extra), 64), 64)
	}
	return min(max(x, low), high)
}
