// Package code identifies the source that a stage runs, so that editing it reruns
// that stage and no other. The unit is the package: a stage's code is its own
// package and all that it imports.
package code

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
)

const module = "github.com/rtolab/rtolab"

// An Index digests the packages of the module's source tree as they are asked
// for. One goroutine uses it at a time.
type Index struct {
	source   fs.FS
	modules  modules
	packages map[string]*summary
	closures map[query][]pipeline.Code
}

type summary struct {
	digest  string
	imports []string
}

type query struct{ importPath, without string }

// NewIndex returns an Index of the tree that has the module's go.mod at its root.
func NewIndex(source fs.FS) *Index {
	info, _ := debug.ReadBuildInfo()
	return &Index{source, linked(info), map[string]*summary{}, map[query][]pipeline.Code{}}
}

// Of returns the code behind a type of this module: one line for each package and
// for each other module. It leaves out the package in the folder without, which
// may be empty, and whatever only that imports.
func (x *Index) Of(t reflect.Type, without string) ([]pipeline.Code, error) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	q := query{t.PkgPath(), without}
	if closure, ok := x.closures[q]; ok {
		return closure, nil
	}
	found := digests{}
	if err := x.visit(q, found); err != nil {
		return nil, err
	}
	x.closures[q] = found.list()
	return x.closures[q], nil
}

// digests is the code found so far, by name.
type digests map[string]string

func (d digests) list() (code []pipeline.Code) {
	d["go"] = compiler
	for _, name := range slices.Sorted(maps.Keys(d)) {
		code = append(code, pipeline.Code{Name: name, Digest: d[name]})
	}
	return code
}

func (x *Index) visit(q query, found digests) error {
	dir, ours := strings.CutPrefix(q.importPath, module+"/")
	if !ours {
		return x.modules.add(q.importPath, found)
	}
	// The pipeline stores and schedules results but computes none.
	if _, seen := found[dir]; seen || dir == "pipeline" || dir == q.without {
		return nil
	}
	s, err := x.summarize(dir)
	if err != nil {
		return fmt.Errorf("reading the source of %s: %w", dir, err)
	}
	found[dir] = s.digest
	for _, imported := range s.imports {
		if err := x.visit(query{imported, q.without}, found); err != nil {
			return err
		}
	}
	return nil
}

func (x *Index) summarize(dir string) (*summary, error) {
	if s, ok := x.packages[dir]; ok {
		return s, nil
	}
	entries, err := fs.ReadDir(x.source, dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if !entry.IsDir() && isSource(entry.Name()) {
			names = append(names, path.Join(dir, entry.Name()))
		}
	}
	s := &summary{}
	if s.digest, err = digest(x.source, names); err != nil {
		return nil, err
	}
	if s.imports, err = imports(x.source, names); err != nil {
		return nil, err
	}
	x.packages[dir] = s
	return s, nil
}
