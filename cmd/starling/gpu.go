package main

// A program that links the CUDA driver cannot start without it. So starling does
// not, and hands a run that needs a GPU to a companion that does.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/starling-pso/starling/internal/device"
)

const companionName = "starling-cuda"

// findGPUs returns the devices that can be used, and the companion that uses
// them unless that is this program.
func findGPUs(ctx context.Context) (devices []string, companion string, err error) {
	if device.Linked != nil {
		devices, err = device.Linked.Devices()
		return devices, "", err
	}
	if companion, err = findCompanion(); err != nil {
		return nil, "", err
	}

	ctx, cancel := context.WithTimeout(ctx, time.Minute) // a sleeping driver takes seconds to wake
	defer cancel()
	probe, stderr := exec.CommandContext(ctx, companion, "info", "--json"), &bytes.Buffer{}
	probe.Stderr, probe.Env = stderr, append(os.Environ(), probing+"=1")
	output, err := probe.Output()
	var answer info
	if err == nil {
		err = json.Unmarshal(output, &answer)
	}
	switch {
	case err != nil:
		said, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n")
		return nil, "", fmt.Errorf("%s cannot start (%s): check the NVIDIA driver with nvidia-smi", companionName, cmp.Or(said, err.Error()))
	case len(answer.GPUs) == 0:
		return nil, "", errors.New(answer.NoGPU)
	}
	return answer.GPUs, companion, nil
}

// probing is set for a companion that is being asked for its devices. If it was
// built without the tag, it must not go looking for a companion in turn.
const probing = "STARLING_PROBING"

func findCompanion() (string, error) {
	switch {
	case runtime.GOOS != "linux":
		return "", errors.New("the cuda back end needs Linux")
	case os.Getenv(probing) != "":
		return "", fmt.Errorf("%s was built without CUDA: build it with cuda/build", companionName)
	}
	if self, err := os.Executable(); err == nil {
		if beside, err := exec.LookPath(filepath.Join(filepath.Dir(self), companionName)); err == nil {
			return beside, nil
		}
	}
	if onPath, err := exec.LookPath(companionName); err == nil {
		return onPath, nil
	}
	return "", missingCompanion(os.DirFS("/dev"))
}

// missingCompanion says whether building it would help. WSL 2 shows any GPU as dxg.
func missingCompanion(devices fs.FS) error {
	for _, sign := range []struct{ file, meaning string }{{"nvidiactl", "an NVIDIA device"}, {"dxg", "a GPU"}} {
		if _, err := fs.Stat(devices, sign.file); err == nil {
			return fmt.Errorf("there is %s, but no %s beside starling or on PATH: build it with cuda/build", sign.meaning, companionName)
		}
	}
	return fmt.Errorf("no NVIDIA device was found, and no %s beside starling or on PATH", companionName)
}

// handOver replaces this process with the companion, if the back end is cuda, or
// is auto and the work is worth a GPU. It must come before any input is read.
func handOver(ctx context.Context, backend string, worthwhile bool) error {
	required := backend == "cuda"
	if !required && (backend != "auto" || !worthwhile) {
		return nil
	}
	_, companion, err := findGPUs(ctx)
	if err == nil && companion != "" {
		err = syscall.Exec(companion, append([]string{companion}, os.Args[1:]...), os.Environ())
	}
	if err != nil && required {
		return fmt.Errorf(`back end "cuda" is not available: %w`, err)
	}
	return nil
}

// largeTable guesses whether a fit may be worth a GPU, since the hand-over must come before
// the rows are counted. The companion then decides. A pipe has no size, and stays here.
func largeTable(path string) bool {
	const leastBytes = 1 << 20
	if path == "-" {
		path = "/dev/stdin"
	}
	file, err := os.Stat(path)
	return err == nil && file.Size() >= leastBytes
}

// linkedGPUs returns how many devices this very program can use.
func linkedGPUs() int {
	if device.Linked == nil {
		return 0
	}
	devices, _ := device.Linked.Devices() // a run says what is wrong, if it needs one
	return len(devices)
}
