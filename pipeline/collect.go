package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// CollectOptions configure [Store.Collect].
type CollectOptions struct {
	Preview bool  // report what would be removed, and change nothing
	Keep    []Key // entries to keep besides those pinned or in use
}

// A Collection reports what [Store.Collect] removed, or would remove.
type Collection struct {
	Removed   []Listing // entries; their tables can no longer be read
	Leftovers int       // temporary files and folders of processes that have ended
	Freed     int64     // bytes, of both
	Kept      int       // entries that are pinned, in use or asked for
	KeptBytes int64
	Untouched []Listing // entries of a newer format, or that cannot be read or told to be ours
}

// Collect removes the entries that no live pin needs and no running process
// uses, and what dead processes left behind. It is safe at any time. It removes
// only files that a store makes, so it does no harm in the wrong folder.
func (s *Store) Collect(ctx context.Context, options CollectOptions) (*Collection, error) {
	// These are listed before the leases are read, so whoever made them is seen.
	keys, err := s.keys()
	if err != nil {
		return nil, err
	}
	temporary, err := os.ReadDir(filepath.Join(s.dir, tempDir))
	if ignoreMissing(err) != nil {
		return nil, err
	}
	c := collector{Collection: new(Collection), preview: options.Preview, claims: claims{
		store: s, keys: map[Key]bool{}, holders: map[string]*holder{}, pins: map[string]fs.FileInfo{}, lapsed: map[string]bool{},
	}}
	for _, key := range options.Keep {
		c.keys[key] = true
	}
	if err := c.update(); err != nil {
		return nil, err
	}
	if err := c.removeLeftovers(temporary); err != nil {
		return c.Collection, err
	}
	for batch := range slices.Chunk(keys, 64) {
		if err := ctx.Err(); err != nil {
			return c.Collection, err
		}
		if err := c.collect(batch); err != nil {
			return c.Collection, err
		}
	}
	if len(c.Removed) > 0 && !c.preview {
		return c.Collection, s.removeLedgers()
	}
	return c.Collection, nil
}

type collector struct {
	*Collection
	claims
	preview bool
}

// A victim is an entry on its way out.
type victim struct {
	Listing
	size  int64
	aside string // where it has been moved
}

// collect sets the unclaimed entries among keys aside, reads the claims again,
// and puts back those that a run has come to need in the meantime.
func (c *collector) collect(keys []Key) error {
	var victims []victim
	for _, key := range keys {
		if v, ok := c.choose(key); ok {
			victims = append(victims, v)
		}
	}
	if len(victims) == 0 {
		return nil
	}
	err := c.update()
	if err != nil {
		return err
	}
	victims = slices.DeleteFunc(victims, c.spare)
	for i := 0; i < len(victims) && !c.preview; i++ {
		victims[i].aside = c.moveOut(victims[i].Key)
	}
	unsure := c.update()
	victims = slices.DeleteFunc(victims, func(v victim) bool {
		if unsure == nil && !c.spare(v) {
			return false
		}
		// If it cannot go back, the run has made it again.
		if home := c.store.entryDir(v.Key); !c.preview && v.aside != home && os.Rename(v.aside, home) != nil {
			err = cmp.Or(err, removeEntryFiles(v.aside))
		}
		return true
	})
	for _, v := range victims {
		if !c.preview {
			if failure := removeEntryFiles(v.aside); failure != nil {
				c.Untouched = append(c.Untouched, Listing{Key: v.Key, Err: failure})
				continue
			}
		}
		c.Removed, c.Freed = append(c.Removed, v.Listing), c.Freed+v.size
	}
	return cmp.Or(unsure, err)
}

// moveOut sets an entry aside and returns its place. On a disk too full even for
// that, the entry stays, to be removed where it is.
func (c *collector) moveOut(key Key) string {
	aside, err := c.store.setAside(key)
	if ignoreMissing(err) != nil {
		return c.store.entryDir(key)
	}
	return aside
}

// spare reports whether an entry is claimed, and counts it as kept if so.
func (c *collector) spare(v victim) bool {
	if c.keys[v.Key] {
		c.Kept, c.KeptBytes = c.Kept+1, c.KeptBytes+v.size
	}
	return c.keys[v.Key]
}

// choose reports whether the entry of key is to go, and counts it if not.
func (c *collector) choose(key Key) (victim, bool) {
	dir := c.store.entryDir(key)
	files, size := survey(dir)
	v := victim{Listing: Listing{Key: key}, size: size}
	if c.spare(v) {
		return v, false
	}
	v.Entry, v.Err = c.store.open(key, readOnly)
	isForeign := func(f fs.DirEntry) bool {
		return !isEntryFile(f) || v.Entry != nil && f.Name() != recordFile && v.Entry.index(strings.TrimSuffix(f.Name(), tableSuffix)) == nil
	}
	switch foreign := slices.IndexFunc(files, isForeign); {
	case errors.Is(v.Err, ErrMissing):
		return v, false
	case v.Err != nil && !errors.Is(v.Err, ErrDamaged):
	case foreign >= 0:
		v.Entry, v.Err = nil, fmt.Errorf("%s is not part of the cache entry around it", filepath.Join(dir, files[foreign].Name()))
	case !slices.ContainsFunc(files, func(f fs.DirEntry) bool { return f.Name() == recordFile }):
		v.Entry, v.Err = nil, fmt.Errorf("%s has no %s, so it may not be a cache entry", dir, recordFile)
	default:
		return v, true
	}
	c.Untouched = append(c.Untouched, v.Listing)
	return v, false
}

// survey lists a folder as far as it can, and adds up the sizes of its files.
func survey(dir string) (files []fs.DirEntry, size int64) {
	files, _ = os.ReadDir(dir)
	for _, f := range files {
		if info, err := f.Info(); err == nil {
			size += info.Size()
		}
	}
	return files, size
}

// removeLeftovers removes lapsed claims and the temporary files of dead processes.
func (c *collector) removeLeftovers(temporary []fs.DirEntry) (err error) {
	for _, f := range temporary {
		id, number, _ := strings.Cut(f.Name(), ".")
		if _, bad := strconv.Atoi(number); bad != nil || !isLeaseID(id) {
			continue
		}
		if h := c.holders[id]; h != nil && h.lives {
			continue
		}
		path := filepath.Join(c.store.dir, tempDir, f.Name())
		_, size := survey(path)
		c.Leftovers, c.Freed = c.Leftovers+1, c.Freed+size
		if !c.preview {
			err = cmp.Or(err, removeEntryFiles(path))
		}
	}
	for path, lapsed := range c.lapsed {
		if lapsed && !c.preview {
			err = cmp.Or(err, ignoreMissing(os.Remove(path)))
		}
	}
	return err
}
