package pipeline

import (
	"cmp"
	"context"
	"errors"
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
	for batch := range slices.Chunk(keys, 256) {
		if err := cmp.Or(ctx.Err(), c.update()); err != nil {
			return c.Collection, err
		}
		if err := c.collect(batch); err != nil {
			return c.Collection, err
		}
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
func (c *collector) collect(keys []Key) (err error) {
	var victims []victim
	for _, key := range keys {
		v, ok := c.choose(key)
		if ok && !c.preview {
			var moveErr error
			v.aside, moveErr = c.moveOut(key)
			ok, err = moveErr == nil, cmp.Or(err, ignoreMissing(moveErr))
		}
		if ok {
			victims = append(victims, v)
		}
	}
	unsure := c.update()
	for _, v := range victims {
		home := c.store.entryDir(v.Key)
		if c.keys[v.Key] || unsure != nil {
			c.keep(v.size)
			// If it cannot go back, the run has made it again.
			if !c.preview && os.Rename(v.aside, home) != nil {
				err = cmp.Or(err, removeEntryFiles(v.aside))
			}
			continue
		}
		c.Removed, c.Freed = append(c.Removed, v.Listing), c.Freed+v.size
		if !c.preview {
			err = cmp.Or(err, removeEntryFiles(v.aside))
		}
	}
	return cmp.Or(unsure, err)
}

// moveOut is setAside, but on a disk too full for a lease it leaves the entry
// to be removed where it is.
func (c *collector) moveOut(key Key) (string, error) {
	aside, err := c.store.setAside(key)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		return c.store.entryDir(key), nil
	}
	return aside, err
}

func (c *collector) keep(size int64) { c.Kept, c.KeptBytes = c.Kept+1, c.KeptBytes+size }

// choose reports whether the entry of key is to go, and counts it if not.
func (c *collector) choose(key Key) (victim, bool) {
	size, foreign := survey(c.store.entryDir(key))
	if c.keys[key] {
		c.keep(size)
		return victim{}, false
	}
	v := victim{Listing: Listing{Key: key}, size: size}
	v.Entry, v.Err = c.store.open(key, readOnly)
	switch {
	case errors.Is(v.Err, ErrMissing):
		return v, false
	case v.Err != nil && !errors.Is(v.Err, ErrDamaged):
	case foreign != "":
		v.Entry, v.Err = nil, errors.New(foreign+" is not part of a cache entry; remove it first")
	case v.Entry != nil && len(v.Entry.record.Tables)+1 != countFiles(c.store.entryDir(key)):
		v.Entry, v.Err = nil, errors.New(c.store.entryDir(key)+" holds a table that is not the entry's; remove it first")
	default:
		return v, true
	}
	c.Untouched = append(c.Untouched, v.Listing)
	return v, false
}

func countFiles(dir string) int {
	files, _ := os.ReadDir(dir)
	return len(files)
}

// survey returns the size of an entry's files, and the path of any other file among them.
func survey(dir string) (size int64, foreign string) {
	if info, err := os.Lstat(dir); err == nil && !info.IsDir() {
		return info.Size(), dir
	}
	files, _ := os.ReadDir(dir) // opening the entry meets the same error
	for _, f := range files {
		if !isEntryFile(f) {
			foreign = filepath.Join(dir, f.Name())
		} else if info, err := f.Info(); err == nil {
			size += info.Size()
		}
	}
	return size, foreign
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
		size, _ := survey(path)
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
