package store

import (
	"bytes"
	"io"
)

// A Messenger has a [Codec] write and read messages in memory. It reuses its storage.
type Messenger struct {
	written bytes.Buffer
	buffer  [4 << 10]byte
}

// Encode returns what body stores, until the next call.
func (m *Messenger) Encode(body func(*Codec)) []byte {
	m.written.Reset()
	body(&Codec{w: &m.written, buffer: m.buffer[:]})
	return m.written.Bytes()
}

// Decode has body load all of a message.
func (m *Messenger) Decode(message []byte, body func(*Codec)) error {
	c := &Codec{r: &io.LimitedReader{R: bytes.NewReader(message), N: int64(len(message))}, buffer: m.buffer[:]}
	body(c)
	c.Require(c.r.N == 0)
	return c.err
}
