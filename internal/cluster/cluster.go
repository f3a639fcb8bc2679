// Package cluster is the seam between a swarm in shards and the network that joins its
// workers. Package remote fills it in, so that swarm never imports that.
package cluster

// Workers finds hosts for the shards of a run. It is safe for concurrent use.
type Workers interface {
	// Hire waits for a free host, and fails only if there is no use in waiting. The caller
	// says why the last that it hired would not do, if that is why it is back.
	Hire(refusal error) (Session, error)
}

// A Host holds shards of one problem, each for the length of a session.
type Host interface {
	Open() Session
}

// A Session is one run's use of one host.
type Session interface {
	// Call has the host carry out a request exactly once. Neither side keeps the other's
	// bytes. An error means that the host is lost, with all that it held.
	Call(request []byte) (reply []byte, err error)

	// Close frees the host, and ends any call that is in progress there.
	Close()
}
