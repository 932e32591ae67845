//go:build unix

package servers

import (
	"fmt"
	"io"
	"os/exec"
	"syscall"
)

// guardScript leads the server's process group, and reads a pipe from this
// process. At the first line it asks the group to stop, and at the second it kills
// it. The pipe ends when this process does, however that happens, and then the
// two steps follow a second apart.
//
// Descendants that have left the group, as MPI's ranks do, are found by ps if
// their parents are still alive.
//
// The guard is a shell and not this program, so that it survives the killing of
// every process of this program's name. It never sees the server's command.
const guardScript = `trap '' HUP INT TERM
echo
read -r line
strays=$(ps -A -o pid= -o ppid= -o pgid= | awk -v group=$$ '
	{ parent[$1] = $2; inside[$1] = ($3 == group) }
	END {
		for (p in parent) {
			for (q = p; q > 1 && (q in parent) && !inside[q]; q = parent[q]) continue
			if (q != p && inside[q]) print p
		}
	}')
kill -s TERM $strays 0
read -r line || sleep 1
kill -s KILL $strays 0
`

// A family is a server's processes, under their guard.
type family struct {
	guard  *exec.Cmd
	orders io.Writer
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	f, err := startGuard()
	if err != nil {
		return nil, fmt.Errorf("starting its guard: %w", err)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: f.guard.Process.Pid}
	if err := cmd.Start(); err != nil {
		f.kill()
		return nil, err
	}
	return f, nil
}

// startGuard returns once the guard ignores the signals that it will send.
func startGuard() (*family, error) {
	guard := exec.Command("/bin/sh", "-c", guardScript)
	guard.Dir, guard.SysProcAttr = "/", &syscall.SysProcAttr{Setpgid: true}
	orders, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	ready, err := guard.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := guard.Start(); err != nil {
		return nil, err
	}
	f := &family{guard, orders}
	if _, err := ready.Read(make([]byte, 1)); err != nil {
		f.kill()
		return nil, err
	}
	return f, nil
}

func (f *family) order(lines string) {
	if _, err := io.WriteString(f.orders, lines); err != nil {
		// The guard is dead but not yet waited for, so its number is still the group's.
		_ = syscall.Kill(-f.guard.Process.Pid, syscall.SIGKILL)
	}
}

// interrupt asks the processes to stop.
func (f *family) interrupt() { f.order("\n") }

// kill ends the processes that are left, whether or not they were asked first.
func (f *family) kill() {
	f.order("\n\n")
	_ = f.guard.Wait() // it ends by its own signal
}
