package main

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func newInfoCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info",
		Short: "Show this machine's back ends, and the algorithms and functions",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return failed(emit(cmd.OutOrStdout(), newInfo(cmd.Context()), asJSON))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

type info struct {
	Version  string   `json:"version"`
	Platform string   `json:"platform"`
	CPU      string   `json:"cpu"`
	Threads  int      `json:"threads"`
	Backend  string   `json:"backend"`
	Backends []string `json:"backends"`
	gpuSurvey
	Algorithms []string `json:"algorithms"`
	Functions  []string `json:"functions"`
}

func newInfo(ctx context.Context) *info {
	i := &info{
		Version: "(devel)", Platform: runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH,
		CPU: cpuid.CPU.BrandName, Threads: runtime.GOMAXPROCS(0),
		Algorithms: swarm.Algorithms(), Functions: fitness.Builtins(),
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		i.Version = build.Main.Version
	}
	for _, backend := range kernel.Backends() {
		i.Backend, i.Backends = backend.String(), append(i.Backends, backend.String())
	}
	if i.gpuSurvey = surveyGPUs(ctx); i.usable() {
		i.Backends = append(i.Backends, "cuda")
	}
	return i
}

func (i *info) Print(w *strings.Builder) {
	fmt.Fprintf(w, "starling\t%s, %s\n", i.Version, i.Platform)
	fmt.Fprintf(w, "cpu\t%s, %s\n", i.CPU, plural(i.Threads, "thread"))
	fmt.Fprintf(w, "back ends\t%s (auto takes %s)\n", strings.Join(i.Backends, ", "), i.Backend)
	for number, gpu := range i.GPUs {
		use := " (auto takes it for a large swarm or table)"
		if i.Failures != nil && i.Failures[number] != "" {
			use = ", not used: " + i.Failures[number]
		}
		fmt.Fprintf(w, "gpu %d\t%s%s\n", number, gpu, use)
	}
	if i.NoGPU != "" {
		fmt.Fprintf(w, "gpu\tnot used: %s\n", i.NoGPU)
	}
	printList(w, "algorithms", i.Algorithms)
	printList(w, "functions", i.Functions)
}

func printList(w *strings.Builder, label string, names []string) {
	for line := range slices.Chunk(names, 5) {
		fmt.Fprintf(w, "%s\t%s\n", label, strings.Join(line, "  "))
		label = ""
	}
}
