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
		{"sys/fs/cgroup/slurm/job/step/memory.max", "max\n", 800 << 10},
		{"sys/fs/cgroup/slurm/job/memory.max", "500000\n", 500_000},
		{"sys/fs/cgroup/slurm/job/memory.stat", "anon 100000\nfile 300000\n", 400_000},
		{"sys/fs/cgroup/slurm/job/step/memory.high", "max\n", 400_000},
		{"sys/fs/cgroup/slurm/job/memory.high", "450000\n", 350_000},
		{"sys/fs/cgroup/memory/old/memory.limit_in_bytes", "300000\n", 300_000},
		{"sys/fs/cgroup/slurm/job/memory.stat", "anon 100000\nfile 300000\nshmem_thp 7\nshmem 200000\n", 150_000},
		{"sys/fs/cgroup/memory/old/memory.stat", "shmem 1\ntotal_cache 250000\ntotal_rss 20000\ntotal_shmem 200000\n", 80_000},
	} {
		root[step.file] = &fstest.MapFile{Data: []byte(step.text)}
		if got := physicalRoom(root); got != step.want {
			t.Errorf("with %s: %d bytes, want %d", step.file, got, step.want)
		}
	}
}
