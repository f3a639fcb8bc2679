//go:build unix

package process

import (
	"fmt"
	"os/exec"
	"syscall"
)

// guardScript reads the ID of a session, and kills it when its input ends. Only
// this process holds the other end of that pipe, so even SIGKILL sets it off.
const guardScript = `read -r id || exit; read -r _; kill -s KILL -- "-$id"; pkill -KILL -s "$id"`

// shellCommand gives the command a session of its own. That marks its
// descendants, and keeps a terminal's Ctrl-C from looking like a crash.
func shellCommand(command string) *exec.Cmd {
	cmd := exec.Command("/bin/sh", "-c", command)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return cmd
}

// isStartFailure recognises the shell's "not executable" and "not found".
func isStartFailure(exitCode int) bool { return exitCode == 126 || exitCode == 127 }

// startTree starts cmd so that it and its descendants die with this process, or
// at the one call of kill.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	guard := shellCommand(guardScript)
	lifeline, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := guard.Start(); err != nil {
		return nil, err
	}
	dismissGuard := func() {
		_ = guard.Process.Kill()
		_ = guard.Wait() // closes the lifeline
	}
	if err := cmd.Start(); err != nil {
		dismissGuard()
		return nil, err
	}

	id := cmd.Process.Pid
	_, _ = fmt.Fprintln(lifeline, id) // kill works without the guard
	return func() {
		_ = syscall.Kill(-id, syscall.SIGKILL)
		killSession(id)
		dismissGuard()
	}, nil
}
