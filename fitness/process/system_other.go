//go:build !linux

package process

import "os"

// unreadBytes returns zero, because only Linux tells.
func unreadBytes(*os.File) int { return 0 }

// killSession does nothing, because there is no portable list of processes.
func killSession(int) {}
