package process

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"time"
)

// drainTime bounds the wait for the output of a process that has exited. Its
// pipes stay open if a descendant has escaped with them.
const drainTime = time.Second

// A child is one process of a program, with all its descendants.
type child struct {
	cmd           *exec.Cmd
	stdin, stdout *os.File
	lines         *bufio.Reader // reads stdout
	answers       int

	ended  chan struct{} // closed once the exit status and stderr are complete
	stderr tail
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
	c := &child{cmd: cmd, stdin: ours.in, stdout: ours.out, lines: bufio.NewReader(ours.out), ended: make(chan struct{})}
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
	_ = c.cmd.Process.Kill() // it may have exited already
	_ = c.stdin.Close()
	_ = c.stdout.Close()
}

// stop kills the process, and waits until it has been cleared up.
func (c *child) stop() {
	c.kill()
	<-c.ended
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
