package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// leftByUlimit returns the bytes that can still be mapped under ulimit -v and
// ulimit -d. The first also counts the 1.2 GB of addresses that Go's runtime
// reserves as it starts.
func leftByUlimit() uint64 {
	var all, data, other uint64 // in pages; zero if /proc is not mounted
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &all, &other, &other, &other, &other, &data)
	}
	return min(left(syscall.RLIMIT_AS, all), left(syscall.RLIMIT_DATA, data))
}

func left(resource int, pages uint64) uint64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxUint64
	}
	return limit.Cur - min(limit.Cur, pages*uint64(os.Getpagesize()))
}
