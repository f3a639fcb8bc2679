// Package natsserver runs a NATS server with JetStream inside this process.
package natsserver

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// A Server is a running server.
type Server struct {
	nats    *server.Server
	options *server.Options
}

// Start returns a server that is ready for clients.
func Start(config Config) (*Server, error) {
	options, err := config.options()
	if err != nil {
		return nil, err
	}
	if options.StoreDir, err = os.MkdirTemp("", "starling-nats-"); err != nil {
		return nil, fmt.Errorf("cannot start the NATS server: %w", err)
	}
	s := &Server{options: options}
	if err := s.start(); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot start the NATS server: %w", err)
	}
	return s, nil
}

func (s *Server) start() (err error) {
	if s.nats, err = server.NewServer(s.options); err != nil {
		return err
	}
	fatal := make(fatalLog, 1)
	s.nats.SetLogger(fatal, false, false)
	s.nats.Start()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); {
		if s.nats.ReadyForConnections(50 * time.Millisecond) {
			return nil
		}
		if len(fatal) > 0 {
			return <-fatal
		}
	}
	return errors.New("it did not become ready")
}

// URL returns the address that the server listens on, without credentials.
func (s *Server) URL() string { return s.nats.ClientURL() }

// InProcess is the option for a client that bypasses the network, and so needs
// no certificate. It should dial [Server.LocalURL].
func (s *Server) InProcess(o *nats.Options) error {
	o.InProcessServer = s.nats
	o.User, o.Password, o.Token = s.options.Username, s.options.Password, s.options.Authorization
	return nil
}

// LocalURL is URL with a scheme that does not call for TLS.
func (s *Server) LocalURL() string { return strings.Replace(s.URL(), "tls://", "nats://", 1) }

// Close stops the server, and discards all that it holds.
func (s *Server) Close() {
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	_ = os.RemoveAll(s.options.StoreDir)
}

// A fatalLog keeps the first fatal error, which a server reports no other way.
type fatalLog chan error

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}

func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
