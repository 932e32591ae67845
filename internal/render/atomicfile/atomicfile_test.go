package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAlone(t *testing.T) {
	path, full := filepath.Join(t.TempDir(), "new", "file"), errors.New("disk full")
	if err := Update(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return full
	})
	content, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, full) || string(content) != "old" || len(files) != 1 {
		t.Errorf("error %v, %d bytes in the file, %d files in the folder", err, len(content), len(files))
	}
}

func TestUpdateReplacesOnlyWhatDiffers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	update := func(content string) os.FileInfo {
		if err := Update(path, []byte(content)); err != nil {
			t.Fatal(err)
		}
		info, _ := os.Stat(path)
		return info
	}
	if first, again, changed := update("a"), update("a"), update("bc"); !os.SameFile(first, again) || changed.Size() != 2 {
		t.Errorf("same file: %v; size after a change: %d", os.SameFile(first, again), changed.Size())
	}
}
