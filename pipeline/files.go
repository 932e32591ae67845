package pipeline

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

type writableFile interface {
	io.WriteCloser
	Sync() error
}

// createFile asks for O_NONBLOCK for the reason that openFile does.
func createFile(path string) (writableFile, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|syscall.O_NONBLOCK, 0o666)
}

func closeFile(file writableFile, sync bool) error {
	if !sync {
		return file.Close()
	}
	return cmp.Or(file.Sync(), file.Close())
}

// withParent calls create, and again after making the folder of path if that was missing.
func withParent(path string, create func() error) error {
	if err := create(); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return create()
}

// tempFolder makes a folder with a name like those of tempName.
func (s *Store) tempFolder() (string, error) {
	name, err := s.lease.nextName()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(s.dir, tempDir, name)
	return dir, withParent(dir, func() error { return os.Mkdir(dir, 0o777) })
}

// tempName returns an unused name in the temporary folder, which
// [Store.Collect] leaves alone for as long as this process lives.
func (s *Store) tempName() (string, error) {
	dir := filepath.Join(s.dir, tempDir)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	name, err := s.lease.nextName()
	return filepath.Join(dir, name), err
}

// writeFile writes data to a new file.
func (s *Store) writeFile(path string, data []byte, sync bool) error {
	file, err := s.create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, closeFile(file, sync))
}

// replace writes data to path in one step.
func (s *Store) replace(path string, data []byte, sync bool) error {
	temp, err := s.tempName()
	if err != nil {
		return err
	}
	if err = s.writeFile(temp, data, sync); err == nil {
		err = withParent(path, func() error { return os.Rename(temp, path) })
	}
	if err != nil {
		_ = os.Remove(temp) // or else Collect will
	}
	return err
}

// replaceSealed writes v to path in one step, and syncs it.
func (s *Store) replaceSealed(path string, v any) error {
	data, err := seal(v)
	if err != nil {
		return err
	}
	return s.replace(path, data, true)
}

func readSealed(path string, into any) (err error) {
	data := buffers.Get().(*[]byte)
	defer buffers.Put(data)
	if *data, err = appendFile((*data)[:0], path); err != nil {
		return err
	}
	return unseal(*data, into)
}

// buffers holds scratch space for records and descriptions.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// openFile is os.Open less the four system calls that switch a file to
// non-blocking mode and back, which count when files are small.
func openFile(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// openPatiently opens a table of an entry that was there. [Store.Collect] may
// have set it aside for an instant, before seeing that it is claimed.
func openPatiently(path string) (*os.File, error) {
	for pause := time.Millisecond; ; pause *= 2 {
		file, err := openFile(path)
		if !errors.Is(err, fs.ErrNotExist) || pause > 300*time.Millisecond {
			return file, err
		}
		time.Sleep(pause)
	}
}

// setAside moves an entry to the temporary folder, so that it vanishes in one step.
func (s *Store) setAside(key Key) (string, error) {
	temp, err := s.tempName()
	if err != nil {
		return "", err
	}
	return temp, os.Rename(s.entryDir(key), temp)
}

// discard removes a damaged entry, to make room for a sound one.
func (s *Store) discard(key Key) error {
	temp, err := s.setAside(key)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // another process was quicker
	} else if err != nil {
		return err
	}
	_ = removeEntryFiles(temp) // or else Collect will
	return nil
}

// removeEntryFiles removes a file that stands for an entry, or a folder with the
// files that an entry may hold. Whatever else is in the folder stays, and so does
// the folder then.
func removeEntryFiles(path string) error {
	if info, err := os.Lstat(path); err != nil || !info.IsDir() {
		return ignoreMissing(os.Remove(path))
	}
	files, err := os.ReadDir(path)
	foreign := false
	for _, f := range files {
		if isEntryFile(f) {
			err = cmp.Or(err, ignoreMissing(os.Remove(filepath.Join(path, f.Name()))))
		} else {
			foreign = true
		}
	}
	if err == nil && !foreign {
		err = os.Remove(path)
	}
	return ignoreMissing(err)
}

func isEntryFile(f fs.DirEntry) bool {
	table, ok := strings.CutSuffix(f.Name(), tableSuffix)
	return f.Type().IsRegular() && (f.Name() == recordFile || ok && isTableName(table))
}

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// mayExist is false only for a file known to be absent: lacking permission to
// look is no proof.
func mayExist(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
