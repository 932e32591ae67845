package pipeline

import (
	"bytes"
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

func createFile(path string) (writableFile, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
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

// writeSealed writes v to a new file, and syncs it.
func (s *Store) writeSealed(path string, v any) error {
	data, err := seal(v)
	if err != nil {
		return err
	}
	file, err := s.create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, file.Sync(), file.Close())
}

// replaceSealed writes v to path in one step.
func (s *Store) replaceSealed(path string, v any) error {
	temp, err := s.tempName()
	if err != nil {
		return err
	}
	if err = cmp.Or(s.writeSealed(temp, v), os.MkdirAll(filepath.Dir(path), 0o777)); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // or else Collect will
	}
	return err
}

func readSealed(path string, into any) error {
	file, err := openFile(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	data := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(data)
	data.Reset()
	if _, err := data.ReadFrom(file); err != nil {
		return err
	}
	return unseal(data.Bytes(), into)
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// openFile is os.Open less the four system calls that switch a file to
// non-blocking mode and back, which count when 100,000 records are read.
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
