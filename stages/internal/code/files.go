package code

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var compiler = runtime.Version() + buildTags

// Tree digests all of this module's source tree, with the compiler's version.
func Tree(source fs.FS) (string, error) {
	names, err := files(source)
	if err != nil {
		return "", err
	}
	sum, err := digest(source, slices.DeleteFunc(names, func(name string) bool { return strings.Contains(name, "/testdata/") }))
	return fmt.Sprintf("%x", sha256.Sum256([]byte(compiler+sum))), err
}

// files lists a tree but for its tests.
func files(source fs.FS) (names []string, err error) {
	err = fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && isSource(entry.Name()) {
			names = append(names, name)
		}
		return err
	})
	return names, err
}

func isSource(name string) bool {
	return !strings.HasSuffix(name, "_test.go") && !strings.HasPrefix(name, ".") && path.Ext(name) != ".test" && path.Ext(name) != ".prof"
}

func digest(source fs.FS, names []string) (string, error) {
	hash := sha256.New()
	for _, name := range names {
		text, err := fs.ReadFile(source, name)
		if err != nil {
			return "", err
		}
		// Git adds carriage returns on Windows.
		if bytes.IndexByte(text, '\r') >= 0 && utf8.Valid(text) {
			text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		}
		fmt.Fprintf(hash, "%s %x\n", name, sha256.Sum256(text))
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// imports lists what the Go files among names import.
func imports(source fs.FS, names []string) (paths []string, err error) {
	for _, name := range names {
		if path.Ext(name) != ".go" {
			continue
		}
		text, err := fs.ReadFile(source, name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return nil, err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			paths = append(paths, imported)
		}
	}
	return paths, nil
}
