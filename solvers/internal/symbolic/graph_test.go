package symbolic

import (
	"slices"
	"testing"
)

func TestWorkIsShared(t *testing.T) {
	e, err := Parse("exp(a*sin(x)^2) + b/exp(sin(x)^2*a)")
	if err != nil {
		t.Fatal(err)
	}
	s, err := NewScope(Binding[column]{Rows: 2, Parameters: []Parameter{{Name: "a"}, {Name: "b"}}, Columns: []column{{"x", []float64{1, 2}}}})
	if err != nil {
		t.Fatal(err)
	}
	root, err := s.Insert(e)
	if err != nil {
		t.Fatal(err)
	}
	var run []string
	for _, n := range s.Compile([]Node{root}).nodes {
		if n.op >= 0 {
			run = append(run, operations[n.op].name)
		}
	}
	if want := []string{"*", "exp", "/", "+"}; !slices.Equal(run, want) {
		t.Errorf("each evaluation runs %v, want %v", run, want)
	}
}
