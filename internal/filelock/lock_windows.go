package filelock

import (
	"errors"

	"golang.org/x/sys/windows"
)

// lock opens a file next to path, and shares it with nobody. Windows removes it
// when the handle is closed, as it is when the process is killed.
func lock(path string) (release func(), err error) {
	name, err := windows.UTF16PtrFromString(path + suffix)
	if err != nil {
		return nil, err
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_WRITE, 0, nil, windows.OPEN_ALWAYS, windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, ErrHeld
	}
	if err != nil {
		return nil, err
	}
	return func() { _ = windows.CloseHandle(handle) }, nil
}
