package code

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/rtolab/rtolab/pipeline"
)

// modules describes the other modules that the program was linked from.
type modules struct {
	main string
	// versions is empty for a module whose content no version fixes: one that is
	// replaced by a folder, in a workspace, or vendored.
	versions map[string]string
}

func linked(info *debug.BuildInfo) modules {
	m := modules{versions: map[string]string{}}
	if info == nil {
		return m
	}
	m.main = info.Main.Path
	for _, dep := range info.Deps {
		if used := cmp.Or(dep.Replace, dep); dep.Path == module {
			continue
		} else if used.Sum == "" {
			m.versions[dep.Path] = ""
		} else {
			m.versions[dep.Path] = used.Version + " " + used.Sum
		}
	}
	return m
}

// owner returns the module that holds a package, or "" if it is none of these.
func (m modules) owner(importPath string) string {
	for prefix := importPath; prefix != "."; prefix = path.Dir(prefix) {
		if _, ok := m.versions[prefix]; ok || prefix == m.main {
			return prefix
		}
	}
	return ""
}

// add records the module that holds a package.
func (m modules) add(importPath string, found digests) (err error) {
	if owner := m.owner(importPath); owner != "" {
		if found[owner] = m.versions[owner]; found[owner] == "" {
			found[owner], err = Program()
		}
	}
	return err
}

// Program digests the running executable. It stands for any code that has neither
// a version nor embedded source.
var Program = sync.OnceValues(func() (string, error) {
	name, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(name)
	return fmt.Sprintf("program %x", sha256.Sum256(program)), err
})

// Foreign returns the code behind a model from outside this module, given the
// source that it declares, which may be nil.
func (x *Index) Foreign(name string, source fs.FS) (code []pipeline.Code, err error) {
	var names []string
	if source != nil {
		if names, err = files(source); err != nil {
			return nil, err
		}
	}
	found, own := digests{}, "model "+name
	if !slices.ContainsFunc(names, func(name string) bool { return path.Ext(name) == ".go" }) {
		// Such a source may be a folder on disk, which the program's digest does not cover.
		if found["program"], err = Program(); err != nil {
			return nil, err
		}
	}
	if found[own], err = digest(source, names); err != nil {
		return nil, err
	}
	paths, err := imports(source, names)
	if err != nil {
		return nil, err
	}
	for _, imported := range paths {
		if err := x.follow(imported, names, found); err != nil {
			return nil, err
		}
	}
	return found.list(), nil
}

// follow records a package that a foreign model imports, given the model's files.
func (x *Index) follow(imported string, names []string, found digests) (err error) {
	owner := x.modules.owner(imported)
	root, _, _ := strings.Cut(imported, "/")
	switch {
	case imported == module, imported == module+"/stages":
		return nil // the command line computes nothing for a model
	case strings.HasPrefix(imported, module+"/"):
		return x.visit(query{importPath: imported}, found)
	case owner == "" && !strings.Contains(root, "."):
		return nil // the standard library
	case owner == x.modules.main && holds(names, strings.TrimPrefix(imported, owner+"/")):
		return nil
	case owner == "", owner == x.modules.main:
		found["program"], err = Program()
		return err
	}
	// The binary does not say what another module imports in turn: it may be any.
	for other := range x.modules.versions {
		err = cmp.Or(err, x.modules.add(other, found))
	}
	if _, known := found[module]; !known && err == nil {
		found[module], err = Tree(x.source)
	}
	return err
}

// holds reports whether a source, rooted at its module, has the package in dir.
func holds(names []string, dir string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return path.Dir(name) == dir && path.Ext(name) == ".go" })
}
