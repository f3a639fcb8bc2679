package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/swarm"
)

// A deviceFlag is one GPU, which the back end auto may leave unused, or several, which must be used.
type deviceFlag struct {
	text    string
	numbers []int // nil for all
	several bool
}

func (d *deviceFlag) register(flags *pflag.FlagSet) {
	*d = deviceFlag{text: "0", numbers: []int{0}}
	flags.Var(d, "device", "the GPU's `number`, or several such as 0,2,3, or all; starling info lists them")
}

func (d *deviceFlag) String() string { return d.text }
func (d *deviceFlag) Type() string   { return "devices" }

func (d *deviceFlag) Set(text string) error {
	*d = deviceFlag{text: text, several: text == "all" || strings.Contains(text, ",")}
	if text == "all" {
		return nil
	}
	for part := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseInt(strings.TrimSpace(part), 0, 0)
		if err != nil {
			return errors.New("write a number, several with commas between them, or all")
		}
		if slices.Contains(d.numbers, int(number)) {
			return fmt.Errorf("it has %d twice", number)
		}
		d.numbers = append(d.numbers, int(number))
	}
	return nil
}

// backend returns the one that is to be used, for that which --backend names.
func (d *deviceFlag) backend(name string) string {
	if d.several && name == "auto" {
		return "cuda"
	}
	return name
}

// resolve follows the hand-over, and returns the options Device and Devices.
func (d *deviceFlag) resolve(backend string) (one int, several []int, err error) {
	switch {
	case d.text == "": // the command has no such flag
		return 0, nil, nil
	case !d.several:
		return d.numbers[0], nil, nil
	case d.backend(backend) != "cuda":
		return 0, nil, fmt.Errorf("--device %s needs the back end cuda, not %s", d.text, backend)
	case d.numbers == nil:
		several, err = swarm.GPUs()
		return 0, several, err
	}
	return 0, d.numbers, nil
}
