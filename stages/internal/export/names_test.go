package export

import (
	"strings"
	"testing"
)

func TestStanNames(t *testing.T) {
	for names, want := range map[string]string{
		"a|σ|_b|k[1]|k[2]|q.1":   "a σ x_b k.1 k.2 q.1",
		"k.on|k on|k_on|k_on_2":  "k_on_3 k_on_4 k_on k_on_2",
		"k[ann]|k[a, b]|k[]":     "k_ann k_a_b k",
		"k[1]|k[3]|y[2]|y[1]":    "k_1 k_3 y_2 y_1",
		"k[1]|a|k[2]|n[0]|m[01]": "k_1 a k_2 n_0 m_01",
		"k|k[1]|k[2]":            "k k_2.1 k_2.2",
		"a b[1]|a b[2]":          "a_b.1 a_b.2",
		"lp__|__|2nd|=|in|draw":  "lp x x2nd x_2 xin xdraw",
	} {
		if got := strings.Join(stanNames(strings.Split(names, "|")), " "); got != want {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
	if got := escape("k[é = 1%,\n]"); got != "k[é%20%3D%201%25%2C%0A]" {
		t.Errorf("the escaped name is %s", got)
	}
}
