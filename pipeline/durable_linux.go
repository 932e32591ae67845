package pipeline

import (
	"cmp"
	"os"

	"golang.org/x/sys/unix"
)

const groupsSyncs = true

// filesystemSync returns a function that syncs the whole filesystem of dir, or
// nil unless that is a local one. A network filesystem may report a full disk
// only when the file itself is synced, and FUSE may ignore the request.
func filesystemSync(dir string) func() error {
	var info unix.Statfs_t
	if unix.Statfs(dir, &info) != nil {
		return nil
	}
	switch uint32(info.Type) {
	case unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.F2FS_SUPER_MAGIC, unix.OVERLAYFS_SUPER_MAGIC, unix.TMPFS_MAGIC:
	default:
		return nil
	}
	return func() error {
		folder, err := os.Open(dir)
		if err != nil {
			return err
		}
		return cmp.Or(os.NewSyscallError("syncfs", unix.Syncfs(int(folder.Fd()))), folder.Close())
	}
}
