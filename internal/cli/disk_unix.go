//go:build linux || darwin

package cli

import "golang.org/x/sys/unix"

func diskSpace(dir string) (free, total float64, err error) {
	var s unix.Statfs_t
	err = unix.Statfs(dir, &s)
	return float64(s.Bavail) * float64(s.Bsize), float64(s.Blocks) * float64(s.Bsize), err
}
