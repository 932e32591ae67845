package pipeline

import (
	"cmp"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/rtolab/rtolab/pipeline/internal/process"
)

// A lease tells [Store.Collect] which entries and temporary files a process is
// using. It is a file of lines: a header, the process, and then keys. A key is
// appended before its entry is looked up, and Collect reads the leases again
// after it has set an entry aside, so one of the two always sees the other.
//
// A line "while PATH" is an anchor: it keeps the keys claimed after the process
// has ended, for as long as that file of the store exists.
type lease struct {
	dir string

	mu      sync.Mutex
	id      string
	stop    chan struct{} // ends the heartbeat; nil while there is no file
	keys    map[Key]struct{}
	anchors []string // absolute
	names   int      // temporary names given out
	users   int      // runs and jobs in progress
}

const (
	leaseHeader = "rtolab lease"
	leaseSuffix = ".lease"
	heartbeat   = time.Minute
	// A process on another host is taken for dead after this long without a heartbeat.
	remoteSilence = time.Hour
	anchorPrefix  = "while "
	anchorLife    = 14 * 24 * time.Hour
)

func (l *lease) path() string { return filepath.Join(l.dir, l.id+leaseSuffix) }

// acquire creates the lease's file if there is none, or if someone has removed
// it. The caller holds l.mu.
func (l *lease) acquire() error {
	if l.stop != nil {
		if _, err := os.Stat(l.path()); !errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		close(l.stop)
		l.stop = nil
	}
	if err := os.MkdirAll(l.dir, 0o777); err != nil {
		return err
	}
	var id [16]byte
	_, _ = rand.Read(id[:]) // never fails
	l.id = hex.EncodeToString(id[:])
	if err := os.WriteFile(l.path(), []byte(leaseHeader+"\n"+process.Self()+"\n"), 0o666); err != nil {
		return cmp.Or(err, os.Remove(l.path()))
	}
	l.keys, l.anchors, l.stop = map[Key]struct{}{}, nil, make(chan struct{})
	go beat(l.path(), l.stop)
	return nil
}

func beat(path string, stop <-chan struct{}) {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case now := <-ticker.C:
			_ = os.Chtimes(path, now, now) // many beats may be missed
		}
	}
}

// hold adds keys to the lease. It may fail, on a full disk or in a read-only
// cache; an entry that is then collected is made again, like a damaged one.
func (l *lease) hold(keys ...Key) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(keys) == 0 || l.acquire() != nil {
		return
	}
	var lines []byte
	for _, key := range keys {
		if _, held := l.keys[key]; !held {
			l.keys[key] = struct{}{}
			lines = append(hex.AppendEncode(lines, key[:]), '\n')
		}
	}
	if len(lines) > 0 {
		_ = l.append(lines)
	}
}

// anchor makes the lease last for as long as a file exists in the store.
func (l *lease) anchor(path string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	relative, err := filepath.Rel(filepath.Dir(l.dir), path)
	if err := cmp.Or(err, l.acquire()); err != nil {
		return err
	}
	l.anchors = append(l.anchors, path)
	return l.append([]byte(anchorPrefix + filepath.ToSlash(relative) + "\n"))
}

// append opens the file each time, since NFS shows writes to other hosts on closing.
func (l *lease) append(lines []byte) error {
	file, err := os.OpenFile(l.path(), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(lines)
	return cmp.Or(err, file.Close())
}

// use counts a run or job as in progress until the result is called.
func (l *lease) use() (done func()) {
	add := func(n int) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.users += n
	}
	add(1)
	return func() { add(-1) }
}

// isIdle reports whether id is this lease, and no run or job is in progress.
func (l *lease) isIdle(id string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.id == id && l.users == 0
}

// nextName returns a new name for a temporary file that the lease covers.
func (l *lease) nextName() (string, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	err := l.acquire()
	l.names++
	return l.id + "." + strconv.Itoa(l.names), err
}

func (l *lease) release() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.stop == nil {
		return nil
	}
	close(l.stop)
	l.stop = nil
	if slices.ContainsFunc(l.anchors, mayExist) {
		return nil
	}
	return ignoreMissing(os.Remove(l.path()))
}
