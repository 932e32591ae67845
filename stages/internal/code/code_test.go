package code

import (
	"fmt"
	"io/fs"
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"
)

func foreign(t *testing.T, source fs.FS, deps ...*debug.Module) string {
	t.Helper()
	x := NewIndex(fstest.MapFS{"rto/model.go": {Data: []byte("package rto")}})
	x.modules = linked(&debug.BuildInfo{Main: debug.Module{Path: "example.org/lab"}, Deps: deps})
	code, err := x.Foreign("mine", source)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(code)
}

func importing(path string) fstest.MapFS {
	return fstest.MapFS{"main.go": {Data: []byte(`package main; import ("math"; "` + path + `")`)}, "mesh/mesh.go": {Data: []byte("package mesh")}}
}

func TestAModelIsKeyedByTheVersionsOfAllItMayRun(t *testing.T) {
	source := importing("example.org/physics/units")
	at := func(physics, indirect string) string {
		return foreign(t, source,
			&debug.Module{Path: "example.org/physics", Version: physics, Sum: "h1:" + physics},
			&debug.Module{Path: "example.org/constants", Version: "v0", Replace: &debug.Module{Version: indirect, Sum: "h1:" + indirect}})
	}
	if base := at("v1", "v1"); base == at("v2", "v1") || base == at("v1", "v2") || strings.Contains(base, "program") {
		t.Errorf("the code is %s", base)
	}
}

func TestCodeWithoutAVersionIsKeyedByTheProgram(t *testing.T) {
	local := &debug.Module{Path: "example.org/physics", Version: "v0", Replace: &debug.Module{Path: "../physics", Version: "(devel)"}}
	for name, c := range map[string]struct {
		source fs.FS
		want   bool
	}{
		"no source":                       {nil, true},
		"no Go file":                      {fstest.MapFS{"table.csv": {}}, true},
		"a module replaced by a folder":   {importing("example.org/physics"), true},
		"a package outside the source":    {importing("example.org/lab/solver"), true},
		"a package inside the source":     {importing("example.org/lab/mesh"), false},
		"rtolab and the standard library": {importing(module + "/rto"), false},
	} {
		if code := foreign(t, c.source, local); strings.Contains(code, "program") != c.want {
			t.Errorf("%s: the code is %s", name, code)
		}
	}
}
