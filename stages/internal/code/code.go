// Package code identifies the source that a stage runs, so that editing it
// reruns that stage and no other.
package code

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
)

const module = "github.com/rtolab/rtolab/"

// An Index digests the packages of the module's source tree as they are asked
// for. One goroutine uses it at a time.
type Index struct {
	source   fs.FS
	versions map[string]string // of the modules linked in
	packages map[string]*summary
	closures map[reflect.Type][]pipeline.Code
}

type summary struct {
	digest  string
	imports []string
}

// NewIndex returns an Index of the tree that has the module's go.mod at its root.
func NewIndex(source fs.FS) *Index {
	x := &Index{source, map[string]string{}, map[string]*summary{}, map[reflect.Type][]pipeline.Code{}}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, dep := range info.Deps {
			if dep.Replace != nil {
				x.versions[dep.Path] = dep.Replace.Version
			} else {
				x.versions[dep.Path] = dep.Version
			}
		}
	}
	return x
}

// Of returns the code behind a type of this module: its package and all that
// it imports, one line for each package and for each other module.
func (x *Index) Of(t reflect.Type) ([]pipeline.Code, error) {
	if closure, ok := x.closures[t]; ok {
		return closure, nil
	}
	named := t
	if t.Kind() == reflect.Pointer {
		named = t.Elem()
	}
	found := map[string]string{"go": runtime.Version() + buildTags}
	if err := x.visit(named.PkgPath(), found); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(found)) {
		x.closures[t] = append(x.closures[t], pipeline.Code{Name: name, Digest: found[name]})
	}
	return x.closures[t], nil
}

func (x *Index) visit(importPath string, found map[string]string) error {
	dir, ours := strings.CutPrefix(importPath, module)
	if !ours {
		for prefix := importPath; prefix != "."; prefix = path.Dir(prefix) {
			if version, ok := x.versions[prefix]; ok {
				found[prefix] = version
				break
			}
		}
		return nil
	}
	// The pipeline stores and schedules results but computes none.
	if _, seen := found[dir]; seen || dir == "pipeline" {
		return nil
	}
	s, err := x.summarize(dir)
	if err != nil {
		return fmt.Errorf("reading the source of %s: %w", dir, err)
	}
	found[dir] = s.digest
	for _, imported := range s.imports {
		if err := x.visit(imported, found); err != nil {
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
	s, hash := &summary{}, sha256.New()
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || !isSource(name) {
			continue
		}
		text, err := read(x.source, path.Join(dir, name))
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(hash, "%s %x\n", name, sha256.Sum256(text))
		if path.Ext(name) != ".go" {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return nil, err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			s.imports = append(s.imports, imported)
		}
	}
	s.digest = hex.EncodeToString(hash.Sum(nil))
	x.packages[dir] = s
	return s, nil
}

func isSource(name string) bool {
	return !strings.HasSuffix(name, "_test.go") && !strings.HasPrefix(name, ".")
}

// read drops carriage returns, which git adds on Windows.
func read(source fs.FS, name string) ([]byte, error) {
	text, err := fs.ReadFile(source, name)
	return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), err
}

// Tree digests all of a source tree but its tests, with the compiler's version.
func Tree(source fs.FS) (string, error) {
	hash := sha256.New()
	fmt.Fprintln(hash, runtime.Version()+buildTags)
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if err != nil || entry.IsDir() || !isSource(entry.Name()) {
			return err
		}
		text, err := read(source, name)
		fmt.Fprintf(hash, "%s %x\n", name, sha256.Sum256(text))
		return err
	})
	return hex.EncodeToString(hash.Sum(nil)), err
}
