package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// The folders of a store.
const (
	entriesDir = "entries" // ab/abcd…/{record.json,TABLE.arrow}
	tempDir    = "tmp"     // entries being written or removed
	leasesDir  = "leases"  // the keys that running processes use
	pinsDir    = "pins"    // the keys that results and queued jobs need
	historyDir = "history" // the key that each stage name last had
	ledgersDir = "ledgers" // copies of the records of large experiments
)

// A Store is a folder of entries. It is safe for concurrent use, also by
// several processes and, on a shared filesystem, by several hosts.
type Store struct {
	dir       string
	entries   string // the folder of that name, and a separator
	lease     lease
	condemned sync.Map // Key → condemnation
	// create makes every file that the store writes. Tests fill the disk with it.
	create func(path string) (writableFile, error)
	// filesystemSync is the function of that name. Tests cut the power with it.
	filesystemSync func(dir string) func() error
}

// A condemnation remembers that reading an entry failed. The time tells that
// entry from a later one of the same key.
type condemnation struct {
	created time.Time
	err     error
}

// Open returns the store in dir. Nothing is created until something is stored.
func Open(dir string) (*Store, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("the cache %s is a file; name a folder", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("opening the cache: %w", err)
	}
	return &Store{
		dir: dir, entries: filepath.Join(dir, entriesDir) + separator, lease: lease{dir: filepath.Join(dir, leasesDir)},
		create: createFile, filesystemSync: filesystemSync,
	}, nil
}

// Close ends the protection from [Store.Collect] that entries get by being used
// in a [Run], as the end of the process does. Pin what must last first.
func (s *Store) Close() error { return s.lease.release() }

// Dir returns the absolute name of the store's folder.
func (s *Store) Dir() string { return s.dir }

func (s *Store) entryDir(key Key) string {
	name := key.String()
	return s.entries + name[:2] + separator + name
}

// The paths of a look-up are clean already, and filepath.Join would be a tenth of its cost.
const separator = string(filepath.Separator)

func recordPath(dir string) string { return dir + separator + recordFile }

func tablePath(dir, table string) string { return dir + separator + table + tableSuffix }

// How far a table is checked when its entry is opened.
type scrutiny int

const (
	// A table whose size and time are as published is trusted. Any other is
	// checksummed and, if sound, given its time back.
	trustStamps scrutiny = iota
	readOnly             // the same, but times are left as they are
	distrust             // every table is checksummed
)

// Entry returns the entry of a key, or an error that matches [ErrMissing],
// [ErrDamaged] or [ErrNewerFormat]. A table is checksummed now only if its size
// or modification time has changed, but always as it is read.
func (s *Store) Entry(key Key) (*Entry, error) { return s.open(key, trustStamps) }

func (s *Store) open(key Key, level scrutiny) (*Entry, error) {
	e, dir := &Entry{store: s}, s.entryDir(key)
	err := s.readRecord(key, &e.record)
	if err == nil && !e.record.describes(key) {
		err = fmt.Errorf("cache entry %s is %w: %s does not describe it", key.Short(), ErrDamaged, recordFile)
	}
	if errors.Is(err, ErrDamaged) && level != readOnly {
		_ = os.Chtimes(recordPath(dir), time.Time{}, time.Now()) // so that no ledger vouches for it
	}
	if err != nil {
		return nil, err
	}
	if c, ok := s.condemned.Load(key); ok && c.(condemnation).created.Equal(e.Created()) {
		return nil, c.(condemnation).err
	}
	for _, t := range e.record.Tables {
		if err := e.check(dir, t, level); isDamage(err) {
			return nil, e.damage(t.Name, err)
		} else if err != nil {
			return nil, err
		}
	}
	e.content = e.record.content()
	return e, nil
}

func (s *Store) readRecord(key Key, into any) error {
	dir := s.entryDir(key)
	path := recordPath(dir)
	err := readSealed(path, into)
	if isDamage(err) {
		if _, err := os.Lstat(dir); err != nil {
			return fmt.Errorf("entry %s is %w", key.Short(), ErrMissing)
		}
		err = readSealed(path, into) // it may have been published just now
	}
	switch {
	case errors.Is(err, ErrDamaged), errors.Is(err, ErrNewerFormat):
		return fmt.Errorf("the record of cache entry %s is %w", key.Short(), err)
	case isDamage(err):
		return fmt.Errorf("cache entry %s is %w: %w", key.Short(), ErrDamaged, err)
	}
	return err
}

func (s *Store) description(key Key) ([]string, error) {
	var r fullRecord
	err := s.readRecord(key, &r)
	return r.Description, err
}

var errWrongSize = errors.New("wrong size")

// check checks a table in dir, the entry's folder.
func (e *Entry) check(dir string, t tableRecord, level scrutiny) error {
	path, stamp := tablePath(dir, t.Name), e.record.stamp()
	size, modified, err := sizeAndTime(path)
	if err != nil {
		return err
	}
	if size != t.Index.Size() {
		return fmt.Errorf("%w, %d bytes for %d", errWrongSize, size, t.Index.Size())
	}
	stamped := modified.Equal(stamp)
	if stamped && level != distrust {
		return nil
	}
	file, err := openFile(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	err = t.Index.Verify(file)
	// Where times cannot be set, as in a read-only cache, checking is only slower.
	switch {
	case err == nil && !stamped && level != readOnly && e.isOnDisk(file):
		_ = os.Chtimes(path, time.Time{}, stamp)
	case isDamage(err) && stamped:
		_ = os.Chtimes(path, time.Time{}, time.Now())
	}
	return err
}

// isTableName accepts the names that are safe as file names on every system.
func isTableName(name string) bool {
	for _, c := range []byte(name) {
		if (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '_' && c != '-' {
			return false
		}
	}
	return name != "" && len(name) <= 100
}
