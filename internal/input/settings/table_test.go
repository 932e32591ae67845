package settings

import (
	"fmt"
	"testing"
)

func TestTableKeepsOrderAndNeverChanges(t *testing.T) {
	const want = "[{z 1} {b.y 2} {b.x.q [1, 2.5]} {b.c.d text}]"
	table := mustParse(t, "z = 1\n[b]\ny = 2\nx.q = [1, 2.5]\n'c.d' = 'text'")
	one, _ := table.Get("z")
	for _, c := range []struct {
		got  any
		want string
	}{
		{table.With("b.y", one).With("n.m", one).Leaves(), "[{z 1} {b.y 1} {b.x.q [1, 2.5]} {b.c.d text} {n.m 1}]"},
		{table.Without("z", "b.x.q", "b.c.d", "absent").Leaves(), "[{b.y 2}]"},
		{table.Leaves(), want},
		{table.Keys(), "[z b]"},
		{[]bool{table.Has("b.c.d"), table.Has("b.x"), table.Has("b.q"), table.Has("z.z")}, "[true true false false]"},
		{table.Errorf("b.x.q", "%d%%", 5), "e.toml:4: b.x.q: 5%"},
		{table.Errorf("b.absent", "m"), "e.toml:2: b.absent: m"},
		{table.Errorf("absent", "m"), "e.toml: absent: m"},
	} {
		if got := fmt.Sprint(c.got); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestNilTableIsEmpty(t *testing.T) {
	var table *Table
	one, _ := mustParse(t, "a = 1").Get("a")
	_, points, err := Expand(table, 1)
	got := fmt.Sprint(table.Has("a"), table.Keys(), table.Leaves(), table.Without("a").Keys(), table.With("b", one).Leaves(),
		table.Errorf("a", "m"), table.Decode(&struct{}{}), len(points), err)
	if want := "false [] [] [] [{b 1}] a: m <nil> 1 <nil>"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestJSONIsCanonical(t *testing.T) {
	got, err := mustParse(t, `z = [1, 1.0, 1e-7, 2.5e300, -0.0]`+"\n"+`a = {y = true, x = "\"", w = []}`).Value().JSON()
	if want := `{"a":{"w":[],"x":"\"","y":true},"z":[1,1.0,1.0e-07,2.5e+300,-0.0]}`; string(got) != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	_, err = mustParse(t, "[config]\nlimit = [inf]").Value().JSON()
	wantError(t, err, "e.toml:2: config.limit: ", "finite")
}
