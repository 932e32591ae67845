// Package textfile reads a user's text file, however it was saved.
//
// It is the one place that knows about byte-order marks, encodings and line
// ends: every parser after it sees UTF-8 with lines that end in "\n".
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// MB is the unit in which size limits are stated.
const MB = 1 << 20

// A File is the content of a text file.
type File struct {
	Text   string // UTF-8 without a byte-order mark; lines end in "\n"
	Digest string // SHA-256 of the bytes on disk, in hexadecimal

	// Guessed is set if some bytes were not Unicode and were read as
	// Windows-1252. Digits and signs are the same in other code pages.
	Guessed bool
}

// Read reads a text file of at most limit bytes. Its errors begin with path;
// that for a missing file matches [fs.ErrNotExist].
func Read(path string, limit int64) (File, error) {
	raw, err := ReadBytes(path, limit)
	if err != nil {
		return File{}, err
	}
	file, err := Decode(raw)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// ReadBytes is [Read] without the decoding, for a file that may not be text.
func ReadBytes(path string, limit int64) ([]byte, error) {
	raw, err := readBytes(path, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return raw, nil
}

func readBytes(path string, limit int64) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w; %s", fs.ErrNotExist, missingRemedy(path))
	case err != nil:
		return nil, unreadable(err)
	case info.IsDir():
		return nil, errors.New("this is a folder; name a file in it")
	case info.Size() > limit:
		return nil, tooLarge(limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(err)
	}
	defer file.Close() //nolint:errcheck // Nothing was written.

	// A pipe has no size and a file may grow, so the limit also bounds the read.
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, unreadable(err)
	}
	if int64(buffer.Len()) > limit {
		return nil, tooLarge(limit)
	}
	return buffer.Bytes(), nil
}

// missingRemedy names a neighbour of path that may have been meant. Windows
// hides extensions, so data.csv is often data.csv.txt.
func missingRemedy(path string) string {
	folder, name := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Dir(path)) // Without a listing there is no hint.
	var names []string
	for _, entry := range entries {
		other := entry.Name()
		if other == name {
			return "it is a link whose target is gone"
		}
		if other == name+filepath.Ext(other) {
			return fmt.Sprintf("did you mean %s?", folder+other)
		}
		names = append(names, other)
	}
	if nearest, ok := suggest.Nearest(name, names); ok {
		return fmt.Sprintf("did you mean %s?", folder+nearest)
	}
	return "check its name and folder"
}

// unreadable drops the path from err, since Read puts it in front.
func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot be read: %w", err)
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the file is larger than the limit of %.4g MB; check that it is the right file", float64(limit)/MB)
}
