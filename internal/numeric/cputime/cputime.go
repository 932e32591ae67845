// Package cputime reads the processor time of the calling thread.
//
// Unlike the wall clock, it does not count time spent waiting for a core, so
// costs measured on a busy machine stay comparable.
package cputime

import "time"

// Thread returns the user and system time that the calling thread has used.
// A difference of two readings means something only if the goroutine held
// [runtime.LockOSThread] between them. Windows counts in ticks of about 16 ms.
func Thread() time.Duration { return thread() }
