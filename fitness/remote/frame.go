package remote

import (
	"encoding/binary"
	"fmt"
)

// A frame is a message about a shard: a header, and then a body. The calls that frames carry
// belong to package swarm. Any frame may be sent twice, so a lost one is simply sent again.
type frame struct {
	frameHeader
	body []byte
}

type frameHeader struct {
	Version       uint8
	Kind          frameKind
	Call          uint32 // of the session, from 1
	Offset, Total uint64 // where the body lies in the request or reply, and how long that is
}

const (
	frameVersion    = 1
	frameHeaderSize = 22
	sessionIDSize   = 16
	mostCallBytes   = 1 << 30 // a tile of particles in the most dimensions takes a fifth of it
)

type frameKind uint8

const (
	frameHire    frameKind = iota + 1 // the body is a new session's ID
	frameHired                        // the body is the worker's host name
	frameRequest                      // the body is a part of one
	frameFetch                        // asks for the reply, from an offset on
	frameReply                        // the body is a part of one
	framePending                      // the request is incomplete, or is being carried out
	frameBeat                         // the run is alive
	frameLeave                        // the run has ended the session
)

func newFrame(kind frameKind, body []byte) frame { return frame{frameHeader{Kind: kind}, body} }

// partOf returns the frame with as much of a request or reply as fits, from an offset on.
func (q *Queue) partOf(kind frameKind, call uint32, whole []byte, offset int) frame {
	room := max(int(q.conn.MaxPayload())-frameHeaderSize, 1)
	header := frameHeader{Kind: kind, Call: call, Offset: uint64(offset), Total: uint64(len(whole))}
	return frame{header, whole[offset:min(offset+room, len(whole))]}
}

func (f frame) encode() []byte {
	f.Version = frameVersion
	data, _ := binary.Append(make([]byte, 0, frameHeaderSize+len(f.body)), binary.LittleEndian, f.frameHeader) // its size is fixed, so it cannot fail
	return append(data, f.body...)
}

func decodeFrame(data []byte) (f frame, err error) {
	if len(data) > 0 && data[0] != frameVersion {
		return f, fmt.Errorf("it has version %d, not %d: use the same Starling for runs and workers", data[0], frameVersion)
	}
	if _, err := binary.Decode(data, binary.LittleEndian, &f.frameHeader); err != nil {
		return f, errMalformed
	}
	f.body = data[frameHeaderSize:]
	isPart := f.Kind == frameRequest || f.Kind == frameReply
	if f.Total > mostCallBytes || f.Offset > mostCallBytes || isPart && f.Offset+uint64(len(f.body)) > f.Total ||
		f.Kind == frameHire && len(f.body) != sessionIDSize {
		return f, errMalformed
	}
	return f, nil
}

func (q *Queue) hireSubject() string { return "starling." + q.name + ".shards.hire" }

func (q *Queue) sessionSubject(id []byte) string {
	return fmt.Sprintf("starling.%s.shards.%x", q.name, id)
}
