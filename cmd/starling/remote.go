package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/remote"
	"github.com/starling-pso/starling/internal/natsserver"
	"github.com/starling-pso/starling/swarm"
)

// remoteFlags are the flags that reach a queue on a NATS server.
type remoteFlags struct {
	url, queue             string
	batch, shards          int
	inShards               bool // --shards is given
	serve                  bool
	creds, nkey            string
	tlsCA, tlsCert, tlsKey string
}

// register adds the flags of a run.
func (r *remoteFlags) register(flags *pflag.FlagSet) {
	r.registerShared(flags)
	flags.IntVar(&r.batch, "batch", 1, "how many points a remote worker takes at a time")
	flags.IntVar(&r.shards, "shards", 0, "have `N` remote workers each hold a part of the swarm; give them the same flags for the problem")
}

// registerShared adds those that a worker has too.
func (r *remoteFlags) registerShared(flags *pflag.FlagSet) {
	flags.StringVar(&r.url, "remote", "", "the `URL` of the NATS server between runs and workers, or env:NAME to read it from a variable")
	flags.StringVar(&r.queue, "queue", "default", "the `name` that a run shares with its workers")
	flags.BoolVar(&r.serve, "serve", false, "start a NATS server at --remote, or else at "+nats.DefaultURL)
	flags.StringVar(&r.creds, "creds", "", "a NATS credentials `file`")
	flags.StringVar(&r.nkey, "nkey", "", "a `file` with a NATS nkey seed")
	flags.StringVar(&r.tlsCA, "tls-ca", "", "a `file` of authorities to check the other side's certificate against")
	flags.StringVar(&r.tlsCert, "tls-cert", "", "this side's certificate `file`")
	flags.StringVar(&r.tlsKey, "tls-key", "", "the key `file` of --tls-cert")
}

func (r *remoteFlags) given() bool { return r.url != "" || r.serve }

// evaluates reports whether the queue is the run's objective.
func (r *remoteFlags) evaluates() bool { return r.given() && !r.inShards }

func (r *remoteFlags) checkShards(cmd *cobra.Command, hasOwnObjective bool) error {
	r.inShards = cmd.Flags().Changed("shards")
	switch {
	case !r.inShards:
		return nil
	case !r.given():
		return errors.New("--shards only goes with --remote or --serve; for the GPUs of one machine, give --device all")
	case r.shards < 1:
		return fmt.Errorf("--shards must be above zero, not %d", r.shards)
	case !hasOwnObjective:
		return errors.New("--shards needs the problem that its workers have: give --function, --formula or --source; for a program, leave out --shards")
	case cmd.Flags().Changed("batch"):
		return errors.New("--batch counts points, and with --shards none are sent: leave it out")
	case cmd.Flags().Changed("device"):
		return errors.New("with --shards the workers hold the particles: give --device to them")
	}
	return nil
}

// hire has the queue's workers hold a run's shards, until leave is called.
func (r *remoteFlags) hire(cmd *cobra.Command, o *swarm.Options) (leave func(), err error) {
	queue, leaveQueue, err := r.openQueue(cmd)
	if err != nil {
		return nil, err
	}
	workers, release := queue.Workers(cmd.Context())
	o.Workers, o.Shards = workers, r.shards
	return func() {
		release()
		leaveQueue()
	}, nil
}

// open returns the queue as an objective, and a function that leaves it.
func (r *remoteFlags) open(cmd *cobra.Command) (fitness.Objective, func(), error) {
	if r.batch < 1 {
		return nil, nil, fmt.Errorf("--batch must be above zero, not %d", r.batch)
	}
	queue, leave, err := r.openQueue(cmd)
	if err != nil {
		return nil, nil, err
	}
	return queue, leave, nil
}

func (r *remoteFlags) openQueue(cmd *cobra.Command) (*remote.Queue, func(), error) {
	if (r.tlsCert == "") != (r.tlsKey == "") {
		return nil, nil, errors.New("--tls-cert and --tls-key go together: give both")
	}
	url, err := r.resolveURL()
	if err != nil {
		return nil, nil, err
	}
	if r.serve {
		return r.host(cmd, url)
	}
	options, err := r.clientOptions()
	if err != nil {
		return nil, nil, err
	}
	queue, err := r.dial(cmd, url, options...)
	if err != nil {
		return nil, nil, err
	}
	return queue, queue.Close, nil
}

// resolveURL allows env:NAME, which keeps a password out of the list of processes.
func (r *remoteFlags) resolveURL() (string, error) {
	name, indirect := strings.CutPrefix(r.url, "env:")
	if !indirect || strings.Contains(name, "@") { // a user called env
		return cmp.Or(r.url, nats.DefaultURL), nil
	}
	if url := os.Getenv(name); url != "" {
		return url, nil
	}
	return "", fmt.Errorf("--remote: the environment variable %s is empty: set it to the server's URL", name)
}

// host starts a server, and opens the queue there.
func (r *remoteFlags) host(cmd *cobra.Command, url string) (*remote.Queue, func(), error) {
	if r.creds+r.nkey != "" {
		return nil, nil, errors.New("--serve cannot check --creds or --nkey: put a user and password in --remote")
	}
	server, err := natsserver.Start(natsserver.Config{URL: url, CertFile: r.tlsCert, KeyFile: r.tlsKey, CAFile: r.tlsCA})
	if err != nil {
		return nil, nil, err
	}
	queue, err := r.dial(cmd, server.LocalURL(), server.InProcess)
	if err != nil {
		server.Close()
		return nil, nil, err
	}
	newLogger(cmd).Print("serving NATS at ", server.URL())
	return queue, func() {
		queue.Close()
		server.Close()
	}, nil
}

func (r *remoteFlags) dial(cmd *cobra.Command, url string, options ...nats.Option) (*remote.Queue, error) {
	return remote.Dial(cmd.Context(), url, &remote.Options{Queue: r.queue, Batch: r.batch, NATS: options, Log: newLogger(cmd)})
}

func (r *remoteFlags) clientOptions() (options []nats.Option, err error) {
	if r.creds != "" {
		options = append(options, nats.UserCredentials(r.creds))
	}
	if r.nkey != "" {
		option, err := nats.NkeyOptionFromSeed(r.nkey)
		if err != nil {
			return nil, fmt.Errorf("--nkey: %w", err)
		}
		options = append(options, option)
	}
	if r.tlsCA != "" {
		options = append(options, nats.RootCAs(r.tlsCA))
	}
	if r.tlsCert != "" {
		options = append(options, nats.ClientCert(r.tlsCert, r.tlsKey))
	}
	return options, nil
}
