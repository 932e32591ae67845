package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rtolab/rtolab/pipeline/internal/process"
)

// claims gathers what pins and leases need. Each call of update adds what they
// have come to need since the last one.
type claims struct {
	store   *Store
	keys    map[Key]bool
	holders map[string]*holder     // by lease id
	pins    map[string]fs.FileInfo // as they were when read
	lapsed  map[string]bool        // the files of pins and leases that claim nothing
}

// A holder is the process behind a lease.
type holder struct {
	lives  bool
	offset int64 // how much of the lease has been read
}

func (c *claims) update() error {
	// Leases come first: a run pins its results before it gives up its lease.
	if err := c.scan(leasesDir, leaseSuffix, c.readLease); err != nil {
		return err
	}
	return c.scan(pinsDir, pinSuffix, c.readPin)
}

func (c *claims) scan(dir, suffix string, read func(path, id string, info fs.FileInfo) error) error {
	files, err := os.ReadDir(filepath.Join(c.store.dir, dir))
	if err != nil {
		return ignoreMissing(err)
	}
	for _, f := range files {
		id, ok := strings.CutSuffix(f.Name(), suffix)
		if !ok || !f.Type().IsRegular() {
			continue
		}
		info, err := f.Info()
		if err == nil {
			err = read(filepath.Join(c.store.dir, dir, f.Name()), id, info)
		}
		if ignoreMissing(err) != nil {
			return err
		}
	}
	return nil
}

func (c *claims) readLease(path, id string, info fs.FileInfo) error {
	if !isLeaseID(id) {
		return nil
	}
	h := c.holders[id]
	if h == nil {
		h = &holder{lives: true} // a lease without its header is being created
		c.holders[id] = h
	}
	if !h.lives {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	data, err := io.ReadAll(io.NewSectionReader(file, h.offset, 1<<62))
	if err != nil {
		return err
	}
	data = data[:bytes.LastIndexByte(data, '\n')+1]
	lines := splitLines(string(data))
	if h.offset == 0 {
		if len(lines) < 2 || lines[0] != leaseHeader {
			c.lapsed[path] = info.Size() == 0 && time.Since(info.ModTime()) > remoteSilence
			return nil
		}
		h.lives = process.Lives(lines[1], info.ModTime(), remoteSilence)
		anchored := time.Since(info.ModTime()) < anchorLife && slices.ContainsFunc(lines, c.isLiveAnchor)
		if !anchored && (!h.lives || c.store.lease.isIdle(id)) {
			c.lapsed[path] = !h.lives
			return nil
		}
	}
	h.offset += int64(len(data))
	for _, line := range lines {
		if key, err := ParseKey(line); err == nil {
			c.keys[key] = true
		}
	}
	return nil
}

func (c *claims) isLiveAnchor(line string) bool {
	relative, ok := strings.CutPrefix(line, anchorPrefix)
	return ok && mayExist(filepath.Join(c.store.dir, filepath.FromSlash(relative)))
}

func (c *claims) readPin(path, id string, info fs.FileInfo) error {
	if _, err := ParseKey(id); err != nil {
		return nil
	}
	if old := c.pins[path]; old != nil && os.SameFile(old, info) && old.ModTime().Equal(info.ModTime()) {
		return nil
	}
	var p pin
	if err := readSealed(path, &p); errors.Is(err, ErrDamaged) {
		return fmt.Errorf("cannot tell which entries to keep: the pin %s is %w; run its experiment again, or delete the file", path, err)
	} else if err != nil {
		return fmt.Errorf("cannot tell which entries to keep: the pin %s: %w", path, err)
	}
	c.pins[path] = info
	// A fresh pin is not removed, since its file may be about to be written.
	lives := p.lives(c.store.dir)
	c.lapsed[path] = !lives && time.Since(info.ModTime()) > remoteSilence
	if lives {
		for _, key := range p.Keys {
			c.keys[key] = true
		}
	}
	return nil
}

func isLeaseID(id string) bool {
	return len(id) == 32 && strings.Trim(id, "0123456789abcdef") == ""
}
