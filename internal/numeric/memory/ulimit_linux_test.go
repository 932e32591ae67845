package memory

import (
	"syscall"
	"testing"
)

func TestWhatUlimitLeavesCanBeMappedAndNoMore(t *testing.T) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(before.Cur, 4e9), Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer syscall.Setrlimit(syscall.RLIMIT_AS, &before) //nolint:errcheck // it was in force
	left := leftByUlimit()
	if left == 0 {
		t.Skip("the process is past 4 GB already, as under the race detector")
	}
	for share, fits := range map[float64]bool{0.9: true, 1.1: false} {
		region, err := syscall.Mmap(-1, 0, int(share*float64(left)), syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
		if err == nil {
			err = syscall.Munmap(region)
		}
		if (err == nil) != fits {
			t.Errorf("mapping %v of the %d bytes left: %v", share, left, err)
		}
	}
}
