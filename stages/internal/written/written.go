// Package written records which files each experiment wrote under an output folder, so
// that what is on disk describes its last run and nothing else.
//
// A file is the experiment's for as long as it has the content that was recorded. Once
// someone has changed it, it is theirs, and is never removed.
package written

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Name is the list's name in an experiment's folder of results.
const Name = ".written.json"

const format = 1

type list struct {
	Format int      `json:"format"`
	Files  []record `json:"files"`
}

type record struct {
	Path   string `json:"path"` // relative to the output folder, with slashes
	Digest string `json:"xxh3"`
	// Export says that it holds the draws of Point, whose summary had the given content.
	Export  bool   `json:"export,omitempty"`
	Point   int    `json:"point,omitempty"`
	Summary string `json:"summary,omitempty"`
}

func folder(out, experiment string) string { return filepath.Join(out, "results", experiment) }

func read(dir string) (l list, err error) {
	path := filepath.Join(dir, Name)
	text, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return l, nil
	case err != nil:
		return l, err
	case json.Unmarshal(text, &l) != nil:
		return list{}, nil // it then claims no file, which loses nothing
	case l.Format > format:
		return l, fmt.Errorf("%s is of format %d, where this rtolab reads up to %d; upgrade it, or choose another --out", path, l.Format, format)
	}
	return l, nil
}

func (l list) write(dir string) error {
	l.Format = format
	text, err := json.MarshalIndent(l, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.Update(filepath.Join(dir, Name), append(text, '\n'))
}

func digestOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := xxh3.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x", hash.Sum128().Bytes()), cmp.Or(err, file.Close())
}

// intact reports whether the file is there as it was recorded.
func (r record) intact(out string) bool {
	digest, err := digestOf(filepath.Join(out, filepath.FromSlash(r.Path)))
	return err == nil && digest == r.Digest && filepath.IsLocal(r.Path)
}

// Publish writes an experiment's files, and removes those that it wrote before but no
// longer makes. Exports stay if their point still has the same summary; summaries holds
// the content hash of each point's.
func Publish(out, experiment string, files []stored.File, summaries []string) error {
	before, err := read(folder(out, experiment))
	if err != nil {
		return err
	}
	var now list
	for _, file := range files {
		if !filepath.IsLocal(file.Path) {
			return fmt.Errorf("%q cannot name a file on this system; choose another name", file.Path)
		}
		now.Files = append(now.Files, record{Path: file.Path, Digest: fmt.Sprintf("%x", xxh3.Hash128(file.Content).Bytes())})
	}
	for _, r := range before.Files {
		switch {
		case slices.ContainsFunc(files, func(f stored.File) bool { return f.Path == r.Path }):
		case r.Export && r.Point < len(summaries) && r.Summary == summaries[r.Point]:
			now.Files = append(now.Files, r)
		case r.intact(out):
			err = cmp.Or(err, os.Remove(filepath.Join(out, filepath.FromSlash(r.Path))))
		}
	}
	for _, file := range files {
		err = cmp.Or(err, atomicfile.Update(filepath.Join(out, filepath.FromSlash(file.Path)), file.Content))
	}
	return cmp.Or(err, now.write(folder(out, experiment)))
}

// AddExports records files in an experiment's own folder of results, which hold the draws
// of a point whose summary has the given content hash. Files elsewhere are the user's.
func AddExports(dir string, point int, summary string, paths []string) error {
	l, err := read(dir)
	if err != nil {
		return err
	}
	home, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	added := false
	for _, path := range paths {
		if beside, err := filepath.Abs(filepath.Dir(path)); err != nil || beside != home {
			continue
		}
		r := record{Path: "results/" + filepath.Base(home) + "/" + filepath.Base(path), Export: true, Point: point, Summary: summary}
		if r.Digest, err = digestOf(path); err != nil {
			return err
		}
		l.Files, added = append(slices.DeleteFunc(l.Files, func(old record) bool { return old.Path == r.Path }), r), true
	}
	if !added {
		return nil
	}
	return l.write(dir)
}

// Owners returns the experiment that wrote each file that is still on disk, by its path
// in lower case, but for the given experiments.
func Owners(out string, except []string) (map[string]string, error) {
	folders, _ := os.ReadDir(filepath.Join(out, "results")) // there may be none
	owners := map[string]string{}
	for _, f := range folders {
		if !f.IsDir() || slices.Contains(except, f.Name()) {
			continue
		}
		l, err := read(folder(out, f.Name()))
		if err != nil {
			return nil, err
		}
		for _, r := range l.Files {
			if _, err := os.Stat(filepath.Join(out, filepath.FromSlash(r.Path))); err == nil {
				owners[strings.ToLower(r.Path)] = f.Name()
			}
		}
	}
	return owners, nil
}
