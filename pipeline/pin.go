package pipeline

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
)

const pinSuffix = ".pin"

// A pin keeps entries for as long as its file exists.
type pin struct {
	Path string `json:"path"`
	// Relative leads to the file from the store, in case the two move together.
	Relative string `json:"relative"`
	Keys     []Key  `json:"keys"`
}

// Pin protects the entries of keys from [Store.Collect] for as long as a file
// exists at path, such as the manifest of the results made from them. It
// replaces any earlier pin of that path.
func (s *Store) Pin(path string, keys []Key) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	p := pin{Path: path, Keys: slices.Clone(keys)}
	slices.SortFunc(p.Keys, func(a, b Key) int { return bytes.Compare(a[:], b[:]) })
	p.Keys = slices.Compact(p.Keys)
	if relative, err := filepath.Rel(s.dir, path); err == nil { // not on another drive
		p.Relative = filepath.ToSlash(relative)
	}

	file := filepath.Join(s.dir, pinsDir, Key(sha256.Sum256([]byte(path))).String()+pinSuffix)
	var old pin
	if readSealed(file, &old) == nil && old.Relative == p.Relative && slices.Equal(old.Keys, p.Keys) {
		return nil
	}
	if err := s.replaceSealed(file, p); err != nil {
		return fmt.Errorf("pinning the cache entries of %s: %w", path, err)
	}
	return nil
}

func (p *pin) lives(storeDir string) bool {
	return mayExist(p.Path) || p.Relative != "" && mayExist(filepath.Join(storeDir, filepath.FromSlash(p.Relative)))
}
