// Package process tells whether the process that wrote a file is still running.
package process

import (
	"os"
	"strconv"
	"strings"
	"time"
)

// Self returns one line that identifies this process.
func Self() string { return strconv.Itoa(os.Getpid()) + " " + host() }

// host is equal for processes that can see one another's process ids.
// Containers may share a host name, so on Linux it includes the PID namespace.
func host() string {
	name, _ := os.Hostname()
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return name + "/" + namespace
}

// reuse is the silence after which a process id is taken to be another's by now.
const reuse = 7 * 24 * time.Hour

// Lives reports whether the process with an identity from [Self] may be running.
// One on this host can be asked for. One elsewhere counts as dead when its last
// sign of life is older than patience.
func Lives(identity string, lastSign time.Time, patience time.Duration) bool {
	number, where, _ := strings.Cut(identity, " ")
	if pid, err := strconv.Atoi(number); err == nil && pid > 0 && where == host() {
		return time.Since(lastSign) < reuse && exists(pid)
	}
	return time.Since(lastSign) < patience
}
