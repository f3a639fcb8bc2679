package engine

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/starling-pso/starling/internal/device"
)

const cudaName = "cuda"

// A link is one use of a device, by the particles or by a fit's table, and how that has fared.
type link struct {
	index    int
	optional bool  // the host takes over if the device cannot be opened
	gaveUp   error // why it has
	err      error

	// While deferred, the host does the work, as it has since the run began.
	deferred bool
	began    time.Time
}

// onHost reports whether the work is not the device's, or not yet.
func (l *link) onHost() bool { return l.deferred || l.gaveUp != nil }

// hasWaited reports whether the host has worked for as long as the device takes to open.
func (l *link) hasWaited() bool { return time.Since(l.began) >= device.Opening }

// opened reports whether an attempt to open the device succeeded.
func (l *link) opened(err error) bool {
	if err != nil && l.optional {
		l.gaveUp = fmt.Errorf("GPU %d: %w", l.index, err)
		return false
	}
	return l.succeeded(err)
}

// succeeded reports whether a call did, and otherwise keeps its error.
func (l *link) succeeded(err error) bool {
	if err != nil {
		l.err = cmp.Or(l.err, fmt.Errorf("GPU %d: %w", l.index, err))
	}
	return err == nil
}

// nameOr returns the name of the back end that does the work.
func (l *link) nameOr(host Engine) string {
	if l.onHost() {
		return host.Name()
	}
	return cudaName
}

// Devices describes each GPU, or says why there is none.
func Devices() ([]string, error) {
	if device.Linked == nil {
		return nil, errors.New(`back end "cuda" is not built into this program: see docs/cuda.md`)
	}
	return device.Linked.Devices()
}

// Check returns an error if a choice demands a GPU that is not there.
func (c Choice) Check() error {
	if c.Backend == cudaName {
		return checkDevice(c.Device)
	}
	return nil
}

func checkDevice(index int) error {
	names, err := Devices()
	if err == nil && (index < 0 || index >= len(names)) {
		err = fmt.Errorf("there is no GPU number %d: choose from 0 to %d", index, len(names)-1)
	}
	return err
}
