//go:build !unix

package pipeline

import (
	"os"
	"time"
)

// appendFile appends the content of a file to data.
func appendFile(data []byte, path string) ([]byte, error) {
	content, err := os.ReadFile(path)
	return append(data, content...), err
}

func sizeAndTime(path string) (int64, time.Time, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, time.Time{}, err
	}
	return info.Size(), info.ModTime(), nil
}
