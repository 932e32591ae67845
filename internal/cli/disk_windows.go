package cli

import "golang.org/x/sys/windows"

func diskSpace(dir string) (free, total float64, err error) {
	path, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return 0, 0, err
	}
	var available, all uint64
	err = windows.GetDiskFreeSpaceEx(path, &available, &all, nil)
	return float64(available), float64(all), err
}
