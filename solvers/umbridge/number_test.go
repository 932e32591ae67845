package umbridge

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
)

func TestPythonNumbers(t *testing.T) {
	var reply struct {
		Note   string
		Output []number
	}
	check(t, decode([]byte(`{"note": "nan \" None", "output": [1e-07, 1e+16, -0.0, 3, np.float64(0.1), np.float32(-2.5), np.int64(7)] }`), &reply))
	if want := []number{1e-7, 1e16, 0, 3, 0.1, -2.5, 7}; !slices.Equal(reply.Output, want) || reply.Note != `nan " None` {
		t.Errorf("got %+v, want %v", reply, want)
	}
}

// FuzzNumbers holds that a finite number survives writing and reading, and that
// decode reads true JSON as encoding/json does, but for null.
func FuzzNumbers(f *testing.F) {
	for _, text := range []string{`[1, -2.5e-3, null]`, `[nan, -inf]`, `[np.float64(1.0)]`, `["\`, `[1e999]`, `[-]`} {
		f.Add([]byte(text), 5e-324)
	}
	f.Fuzz(func(t *testing.T, text []byte, x float64) {
		var got []number
		var want []*float64
		if err := decode(text, &got); json.Unmarshal(text, &want) == nil {
			same := func(a number, b *float64) bool {
				return b == nil && math.IsNaN(float64(a)) || b != nil && float64(a) == *b
			}
			if err != nil || !slices.EqualFunc(got, want, same) {
				t.Fatalf("%q gives %v, %v", text, got, err)
			}
		}
		if defined([]float64{x}) != nil {
			return
		}
		written, err := json.Marshal(number(x))
		check(t, err)
		var back number
		check(t, decode(written, &back))
		if math.Float64bits(float64(back)) != math.Float64bits(x) {
			t.Fatalf("%v is written as %s and read as %v", x, written, back)
		}
	})
}
