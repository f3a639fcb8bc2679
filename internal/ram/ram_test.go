package ram

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	root := fstest.MapFS{}
	for _, step := range []struct {
		file, text string
		want       uint64
	}{
		{"proc/self/cgroup", "4:memory:/old\n0::/slurm/job/step\n", unlimited},
		{"proc/meminfo", "MemTotal:  900 kB\nMemAvailable:   800 kB\n", 800 << 10},
		{"proc/self/limits", "Max address space   unlimited   unlimited   bytes\n", 800 << 10},
		{"sys/fs/cgroup/slurm/job/step/memory.max", "max\n", 800 << 10},
		{"sys/fs/cgroup/slurm/job/memory.max", "500000\n", 500_000},
		{"sys/fs/cgroup/slurm/job/memory.stat", "anon 100000\nfile 300000\n", 400_000},
		{"sys/fs/cgroup/memory/old/memory.limit_in_bytes", "300000\n", 300_000},
		{"proc/self/limits", "Max address space   204800   unlimited   bytes\n", 200 << 10},
		{"proc/self/status", "VmSize:\t  150 kB\n", 50 << 10},
	} {
		root[step.file] = &fstest.MapFile{Data: []byte(step.text)}
		if got := linuxRoom(root); got != step.want {
			t.Errorf("with %s: %d bytes, want %d", step.file, got, step.want)
		}
	}
}
