package remote

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

func TestTheEncodingIsFixed(t *testing.T) {
	const want = "0101" + "07000000000000000000000000000000" + "02000000" + "01000000" + "01000000" + "000000000000f03f"
	m := message{kind: kindTask, round: roundID{7}, task: 2, dim: 1, numbers: []float64{1}}
	if got := hex.EncodeToString(m.encode()); got != want {
		t.Errorf("got %s: a change needs a new version", got)
	}
}

func TestAnotherVersionIsNamed(t *testing.T) {
	if _, err := decode([]byte{version + 1}); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(message{kind: kindTask, dim: 2, numbers: []float64{1, 2, 3, 4}}.encode())
	f.Add(message{kind: kindTask, numbers: []float64{1}}.encode())
	f.Add(message{kind: kindFailure, numbers: []float64{1}, text: "no"}.encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := decode(data)
		if err != nil {
			return
		}
		if !bytes.Equal(m.encode(), data) {
			t.Errorf("%x came back as %x", data, m.encode())
		}
		if m.kind == kindTask && pointsOf(m).Len() == 0 {
			t.Errorf("%x is a task without points", data)
		}
	})
}
