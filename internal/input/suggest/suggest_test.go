package suggest

import "testing"

func TestNearest(t *testing.T) {
	valid := []string{"sigma", "draws", "threshold", "sd", "seed", "x", "x1", "elliptic"}
	for word, want := range map[string]string{
		"sgima": "sigma", "SIGMA": "sigma", "draw": "draws", "treshhold": "threshold",
		"std": "sd", "sede": "seed", "X": "x", "x_1": "x1", "eliptic": "elliptic",
		"y": "", "": "", "colour": "", "sampler": "",
	} {
		if got, ok := Nearest(word, valid); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}

func TestDistance(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want int
	}{{"kitten", "sitting", 3}, {"ab", "ba", 1}, {"ca", "abc", 3}, {"", "abc", 3}, {"σx", "σy", 1}} {
		if got := distance([]rune(c.a), []rune(c.b)); got != c.want {
			t.Errorf("distance(%q, %q) = %d, want %d", c.a, c.b, got, c.want)
		}
	}
}
