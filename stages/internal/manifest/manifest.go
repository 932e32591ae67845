// Package manifest reads and writes manifest.json, which says how an
// experiment's results were made and where their draws are.
package manifest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rtolab/rtolab/pipeline"
)

// Format is the version of the results folder: its manifest, its CSV files and
// the tables of the entries that the manifest names.
const Format = 1

// FileName is the manifest's name in its folder.
const FileName = "manifest.json"

// A Manifest describes the results of one experiment.
type Manifest struct {
	Format int    `json:"format"`
	Name   string `json:"name"`
	Build  Build  `json:"build"`
	// CPUs lists the kinds of processor that made the entries.
	CPUs []string `json:"cpu"`
	// Cache is the cache's folder, relative to the manifest's; CacheAbsolute
	// finds it after the results alone have been moved.
	Cache         string         `json:"cache"`
	CacheAbsolute string         `json:"cache_absolute"`
	Points        []Point        `json:"points"`
	Entries       []pipeline.Key `json:"entries"` // all that the results rest on
}

// A Build identifies a program.
type Build struct {
	Version string `json:"version"`
	Source  string `json:"source"`
	Go      string `json:"go"`
}

// A Point names the settings and the entries of one point of the sweep.
type Point struct {
	Point    int               `json:"point"`
	Settings map[string]string `json:"settings"`
	Mesh     pipeline.Key      `json:"mesh"`
	Data     pipeline.Key      `json:"data"`
	Mode     pipeline.Key      `json:"map"`
	Summary  pipeline.Key      `json:"summary"`
	Chains   []Chain           `json:"chains"`
}

// A Chain names a chain's entry and those that hold its draws.
type Chain struct {
	Chain   pipeline.Key   `json:"chain"`
	Batches []pipeline.Key `json:"batches"`
}

// Encode returns the manifest's file.
func (m *Manifest) Encode() ([]byte, error) {
	text, err := json.MarshalIndent(m, "", " ")
	return append(text, '\n'), err
}

// Read reads the manifest at path, or in the folder path. It returns the folder
// too.
func Read(path string) (*Manifest, string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, "", fmt.Errorf("%s: no such manifest; give a folder of results, such as results/NAME", path)
	} else if err != nil {
		return nil, "", err
	}
	var version struct{ Format int }
	if json.Unmarshal(text, &version) == nil && version.Format > Format {
		return nil, "", fmt.Errorf("%s: results of format %d, where this rtolab reads up to %d; upgrade it", path, version.Format, Format)
	}
	m := &Manifest{}
	if err := json.Unmarshal(text, m); err != nil || m.Format < 1 || len(m.Points) == 0 {
		return nil, "", fmt.Errorf("%s: not a manifest of rtolab, or a damaged one; give a folder of results, or run the experiment again", path)
	}
	return m, filepath.Dir(path), nil
}

// FindCache returns the cache that holds the entries, given the manifest's folder.
func (m *Manifest) FindCache(folder string) string {
	// The link is followed first, since ".." would otherwise undo it.
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	}
	beside := filepath.Join(folder, filepath.FromSlash(m.Cache))
	if _, err := os.Stat(beside); err == nil && m.Cache != "" {
		return beside
	}
	return m.CacheAbsolute
}
