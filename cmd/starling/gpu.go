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
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

const companionName = "starling-cuda"

// A gpuSurvey is what is known of the devices. Its JSON is part of info's.
type gpuSurvey struct {
	GPUs     []string `json:"gpus"`
	Failures []string `json:"gpu_failures,omitempty"` // if any cannot be opened: for each, why not or ""
	NoGPU    string   `json:"no_gpu,omitempty"`       // why there is none
}

// probing is set, to one of these, for a companion that is being asked for its devices.
// If it was built without the tag, it must not go looking for a companion in turn.
const (
	probing  = "STARLING_PROBING"
	listOnly = "list"
	openEach = "open" // which takes a context on each, and compiles the kernels
)

// surveyGPUs asks the driver if this program links it, and otherwise the companion.
func surveyGPUs(ctx context.Context) gpuSurvey {
	if device.Linked != nil {
		return surveyLinked(os.Getenv(probing) != listOnly)
	}
	companion, err := findCompanion()
	if err != nil {
		return gpuSurvey{GPUs: []string{}, NoGPU: err.Error()}
	}
	return askCompanion(ctx, companion, openEach)
}

func surveyLinked(open bool) gpuSurvey {
	devices, err := device.Linked.Devices()
	if err != nil {
		return gpuSurvey{GPUs: []string{}, NoGPU: err.Error()}
	}
	survey, failures := gpuSurvey{GPUs: devices}, make([]string, len(devices))
	for index := 0; open && index < len(devices); index++ {
		swarm, err := device.Linked.Open(index, &device.Setup{Particles: 1, Limits: make([]kernel.Limit, 1)})
		if err == nil {
			err = swarm.Close()
		}
		if err != nil {
			failures[index], survey.Failures = err.Error(), failures
		}
	}
	return survey
}

// usable reports whether there is a device that has not failed to open.
func (s gpuSurvey) usable() bool {
	return len(s.GPUs) > 0 && (s.Failures == nil || slices.Contains(s.Failures, ""))
}

func askCompanion(ctx context.Context, companion, probeKind string) (survey gpuSurvey) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute) // a sleeping driver takes seconds to wake
	defer cancel()
	probe, stderr := exec.CommandContext(ctx, companion, "info", "--json"), &bytes.Buffer{}
	probe.Stderr, probe.Env = stderr, append(os.Environ(), probing+"="+probeKind)
	output, err := probe.Output()
	if err == nil {
		err = json.Unmarshal(output, &survey)
	}
	if err != nil {
		said, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n")
		reason := fmt.Sprintf("%s cannot start (%s): check the NVIDIA driver with nvidia-smi", companionName, cmp.Or(said, err.Error()))
		return gpuSurvey{GPUs: []string{}, NoGPU: reason}
	}
	return survey
}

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
func handOver(cmd *cobra.Command, backend string, worthwhile bool) error {
	required := backend == "cuda"
	if !required && (backend != "auto" || !worthwhile) {
		return nil
	}
	built, err := reachGPUs(cmd.Context())
	switch {
	case err != nil && required:
		return fmt.Errorf(`back end "cuda" is not available: %w`, err)
	case err != nil && built && device.Linked == nil: // in the companion, the run itself warns
		warnEarly(cmd, "%s%v", device.FallbackWarning, err)
	}
	return nil
}

// reachGPUs returns only if this program links the driver, or with an error. It reports
// whether the back end has been built at all.
func reachGPUs(ctx context.Context) (built bool, err error) {
	if device.Linked != nil {
		_, err := device.Linked.Devices()
		return true, err
	}
	companion, err := findCompanion()
	if err != nil {
		return false, err
	}
	if survey := askCompanion(ctx, companion, listOnly); !survey.usable() {
		return true, errors.New(survey.NoGPU)
	}
	return true, syscall.Exec(companion, append([]string{companion}, os.Args[1:]...), os.Environ())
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
