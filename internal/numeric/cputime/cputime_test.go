package cputime

import (
	"runtime"
	"testing"
	"time"
)

func TestThreadCountsOnlyItsOwnWork(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	const work = 60 * time.Millisecond

	start := Thread()
	advanced := make(chan bool)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		start, deadline := Thread(), time.Now().Add(time.Minute)
		for Thread()-start < work && time.Now().Before(deadline) {
			runtime.Gosched()
		}
		advanced <- Thread()-start >= work
	}()
	if !<-advanced {
		t.Fatal("the clock of a busy thread stood still")
	}
	if idle := Thread() - start; idle > work/2 {
		t.Errorf("a waiting thread was charged %v while another worked for %v", idle, work)
	}
}
