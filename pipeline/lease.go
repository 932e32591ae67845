package pipeline

import (
	"cmp"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A lease tells [Store.Collect] which entries and temporary files a process is
// using. It is a file of lines: a header, the process, and then keys. A key is
// appended before its entry is looked up, and Collect reads the leases again
// after it has set an entry aside, so one of the two always sees the other.
type lease struct {
	dir string

	mu    sync.Mutex
	id    string
	file  *os.File // nil until it is needed
	stop  chan struct{}
	keys  map[Key]struct{}
	names int // temporary names given out
	users int // runs and jobs in progress
}

const (
	leaseHeader = "rtolab lease"
	leaseSuffix = ".lease"
	heartbeat   = time.Minute
	// A process on another host is taken for dead after this long without a
	// heartbeat. On this host it can be asked, and may be merely suspended.
	remoteSilence = time.Hour
	localSilence  = 7 * 24 * time.Hour
)

func (l *lease) path() string { return filepath.Join(l.dir, l.id+leaseSuffix) }

// acquire creates the lease's file if there is none, or if someone has removed
// it. The caller holds l.mu.
func (l *lease) acquire() error {
	if l.file != nil {
		if _, err := os.Stat(l.path()); !errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		_ = l.close() // it is gone anyway
	}
	if err := os.MkdirAll(l.dir, 0o777); err != nil {
		return err
	}
	var id [16]byte
	_, _ = rand.Read(id[:]) // never fails
	l.id = hex.EncodeToString(id[:])
	file, err := os.OpenFile(l.path(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(file, "%s\n%d %s\n", leaseHeader, os.Getpid(), hostIdentity()); err != nil {
		return cmp.Or(err, file.Close(), os.Remove(l.path()))
	}
	l.file, l.keys, l.stop = file, map[Key]struct{}{}, make(chan struct{})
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
		_, _ = l.file.Write(lines)
		// Closing any descriptor of a file makes NFS show its writes to other hosts.
		if file, err := os.OpenFile(l.path(), os.O_WRONLY, 0); err == nil {
			_ = file.Close()
		}
	}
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
	if l.file == nil {
		return nil
	}
	return l.close()
}

func (l *lease) close() error {
	close(l.stop)
	err := cmp.Or(l.file.Close(), ignoreMissing(os.Remove(l.path())))
	l.file = nil
	return err
}

// hostIdentity is equal for processes that can see one another's process ids.
// Containers may share a host name, so on Linux it includes the PID namespace.
func hostIdentity() string {
	host, _ := os.Hostname()
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return host + "/" + namespace
}

// holderLives reports whether the process on a lease's second line may still run.
func holderLives(line string, lastBeat time.Time) bool {
	number, host, _ := strings.Cut(line, " ")
	if pid, err := strconv.Atoi(number); err == nil && pid > 0 && host == hostIdentity() {
		return time.Since(lastBeat) < localSilence && processExists(pid)
	}
	return time.Since(lastBeat) < remoteSilence
}
