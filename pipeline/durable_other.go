//go:build !linux

package pipeline

// Only Linux has a call that syncs one filesystem and waits for it.
const groupsSyncs = false

func filesystemSync(string) func() error { return nil }
