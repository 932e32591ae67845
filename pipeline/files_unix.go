//go:build unix

package pipeline

import (
	"errors"
	"io/fs"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// A look-up is one appendFile, and one sizeAndTime for each table. These go
// around package os, whose bookkeeping costs as much as the system calls do.

// appendFile appends the content of a file to data.
func appendFile(data []byte, path string) ([]byte, error) {
	var fd, n int
	err := retry("open", path, func() (err error) {
		fd, err = unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		return err
	})
	if err != nil {
		return data, err
	}
	defer unix.Close(fd) //nolint:errcheck // it is only read
	for {
		data = slices.Grow(data, 4096)
		err := retry("read", path, func() (err error) {
			n, err = unix.Read(fd, data[len(data):cap(data)])
			return err
		})
		if err != nil || n == 0 {
			return data, err
		}
		data = data[:len(data)+n]
	}
}

func sizeAndTime(path string) (int64, time.Time, error) {
	var info unix.Stat_t
	err := retry("stat", path, func() error { return unix.Stat(path, &info) })
	return info.Size, time.Unix(info.Mtim.Unix()), err
}

// retry repeats a system call that a signal interrupts, and words its error as package os does.
func retry(op, path string, call func() error) error {
	err := call()
	for errors.Is(err, unix.EINTR) {
		err = call()
	}
	if err != nil {
		return &fs.PathError{Op: op, Path: path, Err: err}
	}
	return nil
}
