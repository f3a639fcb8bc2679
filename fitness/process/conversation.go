package process

import (
	"bufio"
	"errors"
	"fmt"
	"time"
)

// exitGrace is how long a process has to exit once its input has ended.
const exitGrace = time.Second

var (
	errCannotStart = errors.New("the program cannot be started")
	errCrashed     = errors.New("the program ended without answering")
	errRetired     = errors.New("the program exited between two points")
	errSurplus     = errors.New("the program printed more lines than it was given points, so values may belong to the wrong ones: print one line for each")
)

// ask writes one line and reads the answer. Only the end of the process
// interrupts it.
func (c *child) ask(question []byte) (float64, error) {
	if c.answers > 0 && unreadBytes(c.stdout) > 0 {
		return 0, errSurplus
	}
	_, writeErr := c.stdin.Write(question) // if it has gone, its output and status say why
	line, err := c.readLine()
	if err != nil {
		return 0, err
	}
	value, err := parseValue(line)
	if err != nil {
		return 0, err
	}
	// A line that comes before the question has been read is about an earlier one.
	premature := c.answers > 0 && (writeErr != nil || unreadBytes(c.stdin) >= len(question))
	if premature || c.lines.Buffered() > 0 {
		return 0, errSurplus
	}
	c.answers++
	return value, nil
}

func (c *child) readLine() (string, error) {
	line, err := c.lines.ReadSlice('\n')
	switch {
	case err == nil:
		return string(line), nil
	case errors.Is(err, bufio.ErrBufferFull):
		return "", fmt.Errorf("the program printed a line of over %d bytes, starting %.40q: print one number", len(line), line)
	}

	<-c.ended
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
func (c *child) dismiss() error {
	defer c.stop()
	defer time.AfterFunc(exitGrace, c.kill).Stop()
	_ = c.stdin.Close()
	for rest := bufio.NewScanner(c.lines); rest.Scan(); {
		if _, err := parseValue(rest.Text()); err == nil { // parting words do no harm
			return errSurplus
		}
	}
	<-c.ended
	return nil
}
