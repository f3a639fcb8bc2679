package remote

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/starling-pso/starling/fitness"
)

// runNode serves until its input ends, so that it cannot outlive the test.
func runNode(configFile string) {
	options, err := server.ProcessConfigFile(configFile)
	if err != nil {
		log.Fatal(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		log.Fatal(err)
	}
	s.Start()
	_, _ = io.Copy(io.Discard, os.Stdin)
	s.Shutdown()
}

// A node is a server in a process of its own.
type node struct {
	name, address, configFile string
	cmd                       *exec.Cmd
	stdin                     io.Closer
}

// newNode starts a server with further settings for JetStream, and at the top level.
func newNode(t *testing.T, name, address, jetStream, more string) *node {
	t.Helper()
	dir := t.TempDir()
	n := &node{name: name, address: address, configFile: filepath.Join(dir, "nats.conf")}
	config := fmt.Sprintf("server_name: %s\nlisten: %q\njetstream {\nstore_dir: %q\n%s\n}\n%s\n", name, address, dir, jetStream, more)
	check(t, os.WriteFile(n.configFile, []byte(config), 0o600))
	t.Cleanup(n.kill)
	n.start(t)
	return n
}

func (n *node) start(t *testing.T) {
	t.Helper()
	n.cmd = exec.Command(os.Args[0], "node", n.configFile)
	n.cmd.Stderr = os.Stderr
	n.stdin, _ = n.cmd.StdinPipe()
	check(t, n.cmd.Start())
	eventually(t, n.name+" listens", func() bool {
		conn, err := net.Dial("tcp", n.address)
		return err == nil && conn.Close() == nil
	})
}

func (n *node) kill() {
	_ = n.cmd.Process.Kill()
	_ = n.cmd.Wait()
}

// stop lets the node tell the others that it is going.
func (n *node) stop() {
	_ = n.stdin.Close()
	_ = n.cmd.Wait()
}

// freeAddresses returns some on loopback.
func freeAddresses(t *testing.T, count int) (addresses []string) {
	t.Helper()
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		defer func() { _ = listener.Close() }()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}

// newCluster starts three nodes, and returns when they can replicate a stream.
func newCluster(t *testing.T) (nodes []*node, urls string) {
	t.Helper()
	addresses := freeAddresses(t, 6)
	clients, peers := addresses[:3], addresses[3:]
	for i, address := range clients {
		cluster := fmt.Sprintf(`cluster { name: test, listen: %q, routes: ["nats://%s"] }`, peers[i], strings.Join(peers, `", "nats://`))
		nodes = append(nodes, newNode(t, fmt.Sprint("node", i), address, "", cluster))
	}
	js := operator(t, clients[0])
	eventually(t, "the cluster forms", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 10*tick)
		defer cancel()
		_, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "probe", Storage: jetstream.MemoryStorage, Replicas: 3})
		return err == nil
	})
	return nodes, strings.Join(clients, ",")
}

// waitForReplicas waits until all three nodes have the queue's stream and consumer.
func waitForReplicas(t *testing.T, q *Queue) {
	t.Helper()
	whole := func(c *jetstream.ClusterInfo) bool {
		return c != nil && len(c.Replicas) == 2 && c.Replicas[0].Current && c.Replicas[1].Current
	}
	eventually(t, "the queue has three replicas", func() bool {
		stream, err := q.js.Stream(t.Context(), q.streamName())
		if err != nil {
			return false
		}
		consumer, err := stream.Consumer(t.Context(), "workers")
		return err == nil && whole(stream.CachedInfo().Cluster) && whole(consumer.CachedInfo().Cluster)
	})
}

func TestTheDigestSurvivesTheLossOfEachNode(t *testing.T) {
	t.Parallel()
	nodes, urls := newCluster(t)
	q := dial(t, urls, Options{})

	// Each evaluation waits for the test, which so decides how far the run gets.
	permits := make(chan struct{})
	for _, n := range nodes {
		employ(t, dial(t, n.address, Options{}), fitness.Func(func(x []float64) float64 {
			select {
			case <-permits:
			case <-t.Context().Done():
			}
			return sphere(x)
		}))
	}
	var run sync.WaitGroup
	defer run.Wait()
	defer close(permits)
	run.Go(func() { wantLocalDigest(t, q, sphere) })

	for _, n := range nodes {
		waitForReplicas(t, q)
		n.kill()
		for range 30 { // more than an iteration
			eventually(t, "the run goes on without "+n.name, func() bool {
				select {
				case permits <- struct{}{}:
					return true
				default:
					return false
				}
			})
		}
		n.start(t)
	}
}

func TestStreamsWithOneReplica(t *testing.T) {
	t.Parallel()
	nodes, urls := newCluster(t)
	js := operator(t, urls)

	earlier := streamConfig("earlier")
	earlier.MaxAge = maxTaskAge
	_, err := js.CreateStream(t.Context(), earlier)
	check(t, err)
	q := dial(t, urls, Options{Queue: "earlier"})
	employ(t, q, fitness.Func(sphere)) // while the new replicas catch up

	stream, err := js.CreateStream(t.Context(), streamConfig("theirs"))
	check(t, err)
	var run, worker transcript
	stranded, idle := dial(t, urls, Options{Queue: "theirs", Log: run.logger()}), dial(t, urls, Options{Queue: "theirs", Log: worker.logger()})
	if !run.has("fewer than 3 replicas") {
		t.Error("there was no warning of an operator's stream")
	}
	waitForReplicas(t, q)

	nodes[slices.IndexFunc(nodes, func(n *node) bool { return n.name == stream.CachedInfo().Cluster.Leader })].stop()
	employ(t, idle, fitness.Func(sphere))
	go func() { _, _ = evaluate(t.Context(), stranded, 1) }()
	eventually(t, "both say that the stream is offline", func() bool { return run.has("is offline") && worker.has("is offline") })
	if run.has("free worker") {
		t.Error("the run blamed the workers")
	}
	_, err = Dial(t.Context(), urls, &Options{Queue: "theirs"})
	wantError(t, err, "every server that holds it is down")

	fresh := dial(t, urls, Options{Queue: "fresh"})
	employ(t, fresh, fitness.Func(sphere))
	wantLocalDigest(t, fresh, sphere)
}
