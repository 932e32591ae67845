package umbridgemodel

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// checkUnchanged forbids a server that would load other files than those in the
// cache key. Copies start throughout a run, and hours later in a queued job.
func (s *settings) checkUnchanged() error {
	now, err := digests(s.Folder, s.Sources)
	if err != nil {
		return fmt.Errorf("model.sources: %w", err)
	}
	for i, digest := range now {
		if digest != s.Digests[i] {
			return fmt.Errorf("%s has changed since the run began; run again to use the new model. If the model itself writes there, take it out of model.sources", s.Sources[i])
		}
	}
	return nil
}

// digests hashes the content of each file or folder, as named from the given folder.
func digests(folder string, sources []string) ([]string, error) {
	sums := make([]string, len(sources))
	for i, name := range sources {
		path := name
		if !filepath.IsAbs(path) {
			// An experiment that was written on Windows runs elsewhere too.
			path = filepath.Join(folder, strings.ReplaceAll(name, `\`, "/"))
		}
		if inside, err := filepath.Rel(path, folder); err == nil && filepath.IsLocal(inside) {
			return nil, fmt.Errorf("%q holds the experiment itself, and so would change with its results; list the model's own files or folders", name)
		}
		hash := sha256.New()
		if err := describe(hash, path, 0); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w; name files or folders from the folder of the experiment file, without wildcards", err)
		} else if err != nil {
			return nil, err
		}
		sums[i] = fmt.Sprintf("%x", hash.Sum(nil)[:16])
	}
	return sums, nil
}

// maxDepth ends a circle of symbolic links.
const maxDepth = 32

// describe writes a file's digest, or the names and digests of all in a folder but
// what editors, version control and Python leave there. It follows links.
func describe(w io.Writer, path string, depth int) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		return describeFile(w, path)
	case !info.IsDir() || depth == maxDepth:
		return fmt.Errorf("%s is not an ordinary file or folder", path)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || name == "__pycache__" {
			continue
		}
		fmt.Fprintf(w, "%d %q\n", depth, name)
		if err := describe(w, filepath.Join(path, name), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func describeFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return err
	}
	fmt.Fprintf(w, "%x\n", hash.Sum(nil))
	return nil
}
