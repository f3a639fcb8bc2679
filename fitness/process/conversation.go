package process

import (
	"bufio"
	"errors"
	"fmt"
	"time"
)

// How long a process has to exit once its input has ended.
const (
	exitGrace    = time.Second
	hurriedGrace = 300 * time.Millisecond // if the run was cut short
)

var (
	errCannotStart = errors.New("the program cannot be started")
	errCrashed     = errors.New("the program ended without answering")
	errRetired     = errors.New("the program exited between two points")
	errSurplus     = errors.New("the program printed more lines than it was given points, so values may belong to the wrong ones: print one line for each")
)

// ask writes one line and reads the answer into outputs. Only the end of the
// process interrupts it.
func (c *child) ask(question []byte, outputs []float64) error {
	if c.answers > 0 && unreadBytes(c.stdout) > 0 {
		return errSurplus
	}
	_, writeErr := c.stdin.Write(question) // if it has gone, its output and status say why
	line, err := c.readLine(longestLine(len(outputs)))
	if err != nil {
		return err
	}
	if err := parseAnswer(line, outputs); err != nil {
		return err
	}
	// A line that comes before the question has been read is about an earlier one.
	premature := c.answers > 0 && (writeErr != nil || unreadBytes(c.stdin) >= len(question))
	if premature || c.lines.Buffered() > 0 {
		return errSurplus
	}
	c.answers++
	c.width = len(outputs)
	return nil
}

// longestLine is the most bytes that an answer of so many numbers may have.
func longestLine(numbers int) int { return 4096 * numbers }

func (c *child) readLine(limit int) (string, error) {
	var line []byte
	err := bufio.ErrBufferFull
	for errors.Is(err, bufio.ErrBufferFull) {
		if len(line) >= limit {
			return "", fmt.Errorf("the program printed a line of over %d bytes, starting %.40q: print only the answer", limit, line)
		}
		var piece []byte
		piece, err = c.lines.ReadSlice('\n')
		line = append(line, piece...)
	}
	if err == nil {
		return string(line), nil
	}

	if !c.wait() {
		return "", errCrashed
	}
	switch status := c.cmd.ProcessState; {
	case status.Success() && len(line) > 0: // only a crash could have cut it short
		return string(line), nil
	case status.Success() && c.answers > 0:
		return "", errRetired
	case c.answers == 0 && isStartFailure(status.ExitCode()):
		return "", fmt.Errorf("%w (%v): check the command", errCannotStart, status)
	default:
		return "", fmt.Errorf("%w (%v)", errCrashed, status)
	}
}

// dismiss ends an idle process, and checks that it had no answers left over.
func (c *child) dismiss(grace time.Duration) error {
	defer c.stop()
	defer time.AfterFunc(grace, c.kill).Stop()
	_ = c.stdin.Close()
	answer := make([]float64, c.width)
	for rest := bufio.NewScanner(c.lines); rest.Scan(); {
		if parseAnswer(rest.Text(), answer) == nil { // parting words do no harm
			return errSurplus
		}
	}
	c.wait()
	return nil
}
