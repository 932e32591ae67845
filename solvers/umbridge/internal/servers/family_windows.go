package servers

import (
	"cmp"
	"os/exec"
	"unsafe"

	"golang.org/x/sys/windows"
)

// A family is a server's processes, in a job object. Windows kills them when its
// handle is closed, as it is when this process ends in any way. A child that the
// server starts in the instant before it joins the job is missed.
type family struct{ job windows.Handle }

func startFamily(cmd *exec.Cmd) (*family, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	f := &family{job}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err == nil {
		err = f.start(cmd)
	}
	if err != nil {
		f.kill()
		return nil, err
	}
	return f, nil
}

func (f *family) start(cmd *exec.Cmd) error {
	if err := cmd.Start(); err != nil {
		return err
	}
	var joining error
	err := cmd.Process.WithHandle(func(process uintptr) {
		joining = windows.AssignProcessToJobObject(f.job, windows.Handle(process))
	})
	if err = cmp.Or(err, joining); err != nil {
		_ = cmd.Process.Kill() // it may have ended already
		_ = cmd.Wait()
	}
	return err
}

// interrupt ends the processes, since Windows has no general way to ask.
func (f *family) interrupt() { _ = windows.TerminateJobObject(f.job, 1) }

func (f *family) kill() { _ = windows.CloseHandle(f.job) }
