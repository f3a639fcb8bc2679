package process

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	// drainTime bounds the wait for the output of a process that has exited. Its
	// pipes stay open if a descendant has escaped with them.
	drainTime = time.Second

	// killTime bounds the wait for a process that has been killed. One that is
	// large, or stuck on a disk, may be slow to go.
	killTime = 200 * time.Millisecond
)

// A child is one process of a program, with all its descendants.
type child struct {
	cmd           *exec.Cmd
	stdin, stdout *os.File
	lines         *bufio.Reader // reads stdout
	answers       int
	width         int // how many numbers the last answer had

	ended   chan struct{} // closed once the exit status and stderr are complete
	overdue chan struct{} // closed when killTime has passed since the first kill
	killed  sync.Once
	stderr  tail
}

func startChild(command string) (*child, error) {
	ours, theirs, err := openPipes()
	if err != nil {
		return nil, err
	}
	defer theirs.close()

	cmd := shellCommand(command)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirs.in, theirs.out, theirs.err
	killTree, err := startTree(cmd)
	if err != nil {
		ours.close()
		return nil, err
	}
	c := &child{cmd: cmd, stdin: ours.in, stdout: ours.out, lines: bufio.NewReader(ours.out)}
	c.ended, c.overdue = make(chan struct{}), make(chan struct{})
	go c.supervise(ours, killTree)
	return c, nil
}

// supervise collects the process's stderr, and clears up when it exits.
func (c *child) supervise(pipes streams, killTree func()) {
	defer close(c.ended)
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		_, _ = io.Copy(&c.stderr, pipes.err)
	}()

	_ = c.cmd.Wait() // the status is in cmd.ProcessState
	killTree()
	time.AfterFunc(drainTime, pipes.close)
	<-drained
	_ = pipes.err.Close()
}

// kill ends the process and any wait for it. It is safe for concurrent use.
func (c *child) kill() {
	c.killed.Do(func() {
		time.AfterFunc(killTime, func() { close(c.overdue) })
		_ = c.cmd.Process.Kill() // it may have exited already
		_ = c.stdin.Close()
		_ = c.stdout.Close()
	})
}

// wait reports whether the process has ended. It gives up only on a killed one.
func (c *child) wait() (ended bool) {
	select {
	case <-c.ended:
		return true
	case <-c.overdue:
		return false
	}
}

// stop kills the process, and waits for it to be cleared up.
func (c *child) stop() {
	c.kill()
	c.wait()
}

// streams are one side's ends of the three standard pipes.
type streams struct{ in, out, err *os.File }

func openPipes() (ours, theirs streams, err error) {
	theirs.in, ours.in, err = os.Pipe()
	if err == nil {
		ours.out, theirs.out, err = os.Pipe()
	}
	if err == nil {
		ours.err, theirs.err, err = os.Pipe()
	}
	if err != nil {
		ours.close()
		theirs.close()
	}
	return ours, theirs, err
}

func (s streams) close() {
	for _, file := range []*os.File{s.in, s.out, s.err} {
		_ = file.Close() // harmless if it is nil or closed
	}
}
