package report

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
const Format = 2

// ManifestName is the manifest's name in its folder.
const ManifestName = "manifest.json"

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
	Points        []StoredPoint  `json:"points"`
	Entries       []pipeline.Key `json:"entries"` // all that the results rest on
}

// A Build identifies a program.
type Build struct {
	Version string `json:"version"`
	Source  string `json:"source"`
	Go      string `json:"go"`
}

// A StoredPoint names the settings and the entries of one point of the sweep.
type StoredPoint struct {
	Point    int               `json:"point"`
	Settings map[string]string `json:"settings"`
	Failure  string            `json:"failure,omitempty"` // if it has one, it has no entries
	Mesh     pipeline.Key      `json:"mesh,omitzero"`
	Data     pipeline.Key      `json:"data,omitzero"`
	Mode     pipeline.Key      `json:"map,omitzero"`
	Summary  pipeline.Key      `json:"summary,omitzero"`
	Chains   []StoredChain     `json:"chains"`
}

// A StoredChain names the entry that holds a chain, and those that hold its draws.
// In format 1 each chain has an entry of its own; since then they share one.
type StoredChain struct {
	Chain   pipeline.Key   `json:"chain"`
	Batches []pipeline.Key `json:"batches"`
}

// Encode returns the manifest's file.
func (m *Manifest) Encode() ([]byte, error) {
	text, err := json.MarshalIndent(m, "", " ")
	return append(text, '\n'), err
}

// ReadManifest reads the manifest at path, or in the folder path. It returns the folder
// too.
func ReadManifest(path string) (*Manifest, string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, ManifestName)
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
