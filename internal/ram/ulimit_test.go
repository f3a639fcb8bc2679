package ram

import (
	"testing"
	"testing/fstest"
)

func TestUlimitsLeaveRoomForWhatIsYetToBeMapped(t *testing.T) {
	const status = "VmSize:\t 1048576 kB\nVmData:\t 102400 kB\nThreads:\t5\n"
	room := func(limits, maps string) (uint64, bool) {
		return mappingRoom(fstest.MapFS{
			"proc/self/status": {Data: []byte(status)}, "proc/self/limits": {Data: []byte(limits)}, "proc/self/maps": {Data: []byte(maps)},
		}, 4)
	}
	if _, limited := room("Max data size  unlimited  unlimited\nMax address space  unlimited  unlimited\n", ""); limited {
		t.Error("found a limit")
	}
	for _, c := range []struct {
		limits, maps string
		least, most  uint64 // MiB
	}{
		{"Max data size  1073741824  unlimited\n", "", 924, 924},
		{"Max data size  1073741824  unlimited\nMax stack size  104857600\n", "/lib/libc.so.6", 424, 424},
		{"Max data size  1000  unlimited\n", "", 0, 0},
		{"Max address space  3221225472  unlimited\n", "", 1700, 2048 - 64},
		{"Max address space  3221225472  unlimited\n", "/lib/libc.so.6", 1300, 2048 - 6*64},
	} {
		if got, limited := room(c.limits, c.maps); !limited || got/mib < c.least || got/mib > c.most {
			t.Errorf("%+v: got %d MiB", c, got/mib)
		}
	}
}
